add_module(pd_placectl
  pd_cli
  pd_formats
)
add_program(placectl pd_placectl)
install(TARGETS placectl COMPONENT controller)
