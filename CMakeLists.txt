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

file(GLOB_RECURSE folders CONFIGURE_DEPENDS RELATIVE ${PROJECT_SOURCE_DIR}
  solvers/CMakeLists.txt api/CMakeLists.txt daemon/CMakeLists.txt clients/CMakeLists.txt
  examples/CMakeLists.txt systemd/CMakeLists.txt tests/CMakeLists.txt)
foreach(folder ${folders})
  get_filename_component(folder ${folder} DIRECTORY)
  add_subdirectory(${folder})
endforeach()
