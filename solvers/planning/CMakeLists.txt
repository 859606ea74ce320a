add_module(pd_planning pd_policy pd_forecast)
