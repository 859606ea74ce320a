add_module(pd_forecast pd_model)
