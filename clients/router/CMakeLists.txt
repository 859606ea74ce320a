add_module(pd_router m)

# The same code for other programs: libplacement-router, its header and its pkg-config file.
get_target_property(sources pd_router SOURCES)
add_library(placement-router SHARED ${sources})
target_link_libraries(placement-router PRIVATE m)
set_target_properties(placement-router PROPERTIES VERSION ${PROJECT_VERSION} SOVERSION 0)

file(RELATIVE_PATH to_headers
  ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(placement-router.pc.in placement-router.pc @ONLY)
install(TARGETS placement-router LIBRARY DESTINATION ${CMAKE_INSTALL_LIBDIR} COMPONENT agent)
install(FILES placement_router.h DESTINATION ${CMAKE_INSTALL_INCLUDEDIR} COMPONENT agent)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/placement-router.pc
  DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig COMPONENT agent)
