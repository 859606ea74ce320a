add_module(pd_traces pd_text pd_model)
