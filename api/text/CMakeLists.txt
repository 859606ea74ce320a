add_module(pd_text pd_base PkgConfig::zlib)
