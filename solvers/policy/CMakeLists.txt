add_module(pd_policy pd_solvers)
