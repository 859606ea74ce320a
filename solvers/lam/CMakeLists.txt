add_module(pd_lam pd_model)
