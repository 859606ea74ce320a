add_module(pd_cpat pd_model)
