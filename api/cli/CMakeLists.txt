add_module(pd_cli pd_base)
