cmake_minimum_required(VERSION 3.18)
project(placementd VERSION 0.1.0 LANGUAGES C)

if(NOT CMAKE_BUILD_TYPE)
  set(CMAKE_BUILD_TYPE RelWithDebInfo CACHE STRING "Build type" FORCE)
endif()
option(WERROR "Treat compiler warnings as errors" OFF)
set(SANITIZE "" CACHE STRING "Sanitizers: address,undefined or thread")

include(GNUInstallDirs)
include(cmake/compiler.cmake)
include(cmake/libraries.cmake)
include(cmake/modules.cmake)
enable_testing()

# Every folder that has a CMakeLists.txt, at any depth, is part of the build.
foreach(top solvers api daemon clients examples systemd tests)
  file(GLOB_RECURSE lists CONFIGURE_DEPENDS ${top}/CMakeLists.txt)
  foreach(list ${lists})
    get_filename_component(folder ${list} DIRECTORY)
    add_subdirectory(${folder})
  endforeach()
endforeach()

# The target "programs" is all that is installed.
add_dependencies(programs placementd-client placement-router)
install(DIRECTORY docs DESTINATION ${CMAKE_INSTALL_DOCDIR} COMPONENT controller)
install(FILES README.md DESTINATION ${CMAKE_INSTALL_DOCDIR} COMPONENT controller)
