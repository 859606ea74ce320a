add_module(pd_agent_core pd_client)
