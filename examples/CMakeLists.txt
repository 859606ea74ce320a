add_executable(tiny-cache tiny-cache.c)
target_link_libraries(tiny-cache PRIVATE placementd-client)
install(FILES tiny-cache.c DESTINATION ${CMAKE_INSTALL_DOCDIR}/examples COMPONENT agent)
