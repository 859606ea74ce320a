add_module(pd_store pd_base pd_cli PkgConfig::sqlite PkgConfig::pq)
