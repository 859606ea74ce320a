# add_module(NAME LIBRARY...): a static library of this folder's C files, main.c aside.
# It links only what it names, so a dependency that points the wrong way fails to link.
function(add_module name)
  file(GLOB sources CONFIGURE_DEPENDS *.c)
  list(FILTER sources EXCLUDE REGEX "/main\\.c$")
  add_library(${name} STATIC ${sources})
  target_link_libraries(${name} PUBLIC ${ARGN})
endfunction()

add_custom_target(programs)

# add_program(NAME LIBRARY...): an installed program made from this folder's main.c.
function(add_program name)
  add_executable(${name} main.c)
  target_link_libraries(${name} PRIVATE ${ARGN})
  add_dependencies(programs ${name})
endfunction()

# add_unit_tests(LIBRARY...): one cmocka program for each test_*.c of this folder.
# Those that start threads get the label "threads", and also run under ThreadSanitizer.
function(add_unit_tests)
  if(NOT cmocka_FOUND)
    return()
  endif()
  file(RELATIVE_PATH folder ${PROJECT_SOURCE_DIR}/tests/unit ${CMAKE_CURRENT_SOURCE_DIR})
  file(GLOB sources CONFIGURE_DEPENDS test_*.c)
  foreach(source ${sources})
    get_filename_component(stem ${source} NAME_WE)
    string(REGEX REPLACE "^test_" "" stem ${stem})
    string(MAKE_C_IDENTIFIER "test_${folder}_${stem}" name)
    add_executable(${name} ${source})
    set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/unit)
    target_link_libraries(${name} PRIVATE ${ARGN} PkgConfig::cmocka)
    add_test(NAME ${folder}/${stem} COMMAND ${name} WORKING_DIRECTORY ${PROJECT_SOURCE_DIR})
    set_tests_properties(${folder}/${stem} PROPERTIES TIMEOUT 300)
    file(STRINGS ${source} threaded REGEX "workers_new|pthread_create|uv_thread_create")
    if(threaded)
      set_tests_properties(${folder}/${stem} PROPERTIES LABELS threads)
    endif()
  endforeach()
endfunction()
