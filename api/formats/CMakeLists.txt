add_module(pd_formats pd_json pd_forecast pd_graph)
