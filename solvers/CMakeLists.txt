add_module(pd_solvers pd_cpat pd_lam pd_lagrange pd_filling pd_graph pd_model)
