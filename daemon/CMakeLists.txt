add_module(pd_daemon pd_endpoints pd_controller pd_formats pd_cli PkgConfig::systemd)
add_program(placementd 8 controller pd_daemon)
