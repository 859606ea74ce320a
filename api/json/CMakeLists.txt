add_module(pd_json pd_text PkgConfig::jansson)
