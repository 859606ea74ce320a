add_module(pd_agent_nginx pd_agent_core)

# Each template becomes the bytes of a C array, for configure.c to include.
foreach(template nginx.conf placement.conf)
  set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS ${template}.in)
  file(READ ${template}.in hex HEX)
  string(REGEX REPLACE "(..)" "0x\\1," bytes ${hex})
  file(CONFIGURE OUTPUT ${template}.bytes CONTENT "${bytes}0\n")
endforeach()
target_include_directories(pd_agent_nginx PRIVATE ${CMAKE_CURRENT_BINARY_DIR})
