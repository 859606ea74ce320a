add_module(pd_model pd_base)
