# add_module(NAME LIBRARY...): a static library of this folder's C files, main.c aside.
# It links only what it names, so a dependency that points the wrong way fails to link.
function(add_module name)
  file(GLOB sources CONFIGURE_DEPENDS *.c)
  list(FILTER sources EXCLUDE REGEX "/main\\.c$")
  add_library(${name} STATIC ${sources})
  target_link_libraries(${name} PUBLIC ${ARGN})
endfunction()

add_custom_target(programs)

# add_program(NAME SECTION COMPONENT LIBRARY...): a program made from this folder's main.c, installed
# with its bash completion, and with the manual page that it writes itself.
function(add_program name section component)
  add_executable(${name} main.c)
  target_link_libraries(${name} PRIVATE ${ARGN})
  add_dependencies(programs ${name})
  set(page ${PROJECT_BINARY_DIR}/${name}.${section})
  add_custom_command(TARGET ${name} POST_BUILD BYPRODUCTS ${page}
    COMMAND ${name} --manual ${section} > ${page})
  install(TARGETS ${name} COMPONENT ${component})
  install(FILES ${page} DESTINATION ${CMAKE_INSTALL_MANDIR}/man${section} COMPONENT ${component})
  install(FILES ${PROJECT_SOURCE_DIR}/api/cli/completion.bash RENAME ${name}
    DESTINATION ${CMAKE_INSTALL_DATADIR}/bash-completion/completions COMPONENT ${component})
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
