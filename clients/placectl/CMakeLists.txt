add_module(pd_placectl
  pd_cli
  pd_generate
  pd_formats
  pd_plans
  pd_sim
)
add_program(placectl pd_placectl)
install(TARGETS placectl COMPONENT controller)
