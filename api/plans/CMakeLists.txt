add_module(pd_plans pd_planning pd_json)
