add_module(pd_agent pd_agent_nginx pd_agent_command)
add_program(placement-agent 8 agent pd_agent)
