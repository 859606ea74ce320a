file(GLOB files LIST_DIRECTORIES false CONFIGURE_DEPENDS ${PROJECT_SOURCE_DIR}/daemon/web/*)
list(APPEND files ${PROJECT_SOURCE_DIR}/openapi.yaml)
add_custom_command(OUTPUT embedded.c
  COMMAND ${CMAKE_COMMAND} -DOUTPUT=embedded.c "-DFILES=${files}"
    -P ${CMAKE_CURRENT_SOURCE_DIR}/embed.cmake
  DEPENDS ${files} embed.cmake
  VERBATIM)

add_module(pd_endpoints pd_controller pd_http pd_formats pd_plans pd_graph pd_cli)
target_sources(pd_endpoints PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/embedded.c)

install(FILES ${PROJECT_SOURCE_DIR}/openapi.yaml ${PROJECT_SOURCE_DIR}/examples/alerts.yml
  DESTINATION ${CMAKE_INSTALL_DATADIR}/placementd)
