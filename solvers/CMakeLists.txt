add_module(pd_solvers pd_lagrange pd_filling pd_graph pd_model)
