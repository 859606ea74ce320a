add_module(pd_base Threads::Threads m)
