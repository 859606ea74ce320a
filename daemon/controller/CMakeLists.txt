add_module(pd_controller pd_store pd_planning pd_plans pd_formats PkgConfig::uv)
