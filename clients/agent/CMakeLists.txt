add_module(pd_agent pd_agent_nginx pd_agent_command)
add_program(placement-agent pd_agent)
install(TARGETS placement-agent RUNTIME COMPONENT agent)
