add_module(pd_transport pd_base PkgConfig::curl PkgConfig::jansson)
