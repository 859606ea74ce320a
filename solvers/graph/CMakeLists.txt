add_module(pd_graph pd_model PkgConfig::igraph)
