add_module(pd_filling pd_graph pd_model)
