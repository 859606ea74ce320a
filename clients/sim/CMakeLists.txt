add_module(pd_sim pd_router pd_traces pd_formats pd_planning pd_cli)
