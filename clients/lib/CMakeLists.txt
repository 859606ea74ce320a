# The agent and the tests link the module; users get the same objects as a shared library.
add_module(pd_client pd_transport pd_json pd_forecast pd_cli)

add_library(placementd-client SHARED $<TARGET_OBJECTS:pd_client>)
target_link_libraries(placementd-client PRIVATE pd_client)
target_include_directories(placementd-client INTERFACE ${CMAKE_CURRENT_SOURCE_DIR})
target_link_options(placementd-client PRIVATE
  LINKER:--version-script=${CMAKE_CURRENT_SOURCE_DIR}/exports.map LINKER:--as-needed)
set_target_properties(placementd-client PROPERTIES
  SOVERSION 1 VERSION 1.0.0 PUBLIC_HEADER placementd-client.h
  LINK_DEPENDS ${CMAKE_CURRENT_SOURCE_DIR}/exports.map)

# Paths are relative to the file itself, so that `cmake --install --prefix` gives a true one.
file(RELATIVE_PATH pc_to_prefix ${CMAKE_INSTALL_FULL_LIBDIR}/pkgconfig ${CMAKE_INSTALL_PREFIX})
string(REGEX REPLACE "/$" "" pc_to_prefix ${pc_to_prefix})
file(RELATIVE_PATH prefix_to_include ${CMAKE_INSTALL_PREFIX} ${CMAKE_INSTALL_FULL_INCLUDEDIR})
configure_file(placementd-client.pc.in placementd-client.pc @ONLY)

install(TARGETS placementd-client LIBRARY COMPONENT agent PUBLIC_HEADER COMPONENT agent)
install(FILES ${CMAKE_CURRENT_BINARY_DIR}/placementd-client.pc
  DESTINATION ${CMAKE_INSTALL_LIBDIR}/pkgconfig COMPONENT agent)
