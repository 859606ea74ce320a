add_module(pd_generate pd_text pd_model m)
