add_module(pd_placectl
  pd_cli
  pd_generate
  pd_formats
  pd_plans
  pd_sim
  pd_transport
)
file(GLOB remote_sources CONFIGURE_DEPENDS remote/*.c)
target_sources(pd_placectl PRIVATE ${remote_sources})
add_program(placectl 1 controller pd_placectl)
