# Every fuzz_NAME.c here becomes the libFuzzer program fuzz/fuzz_NAME; tools/fuzz runs them.
# A target names what it links in its first lines:  /* Links: pd_text pd_json */
# Without FUZZ the files are only compiled, so that they cannot rot.
option(FUZZ "Link the fuzz targets; needs clang, and the flags that tools/fuzz gives" OFF)
file(GLOB sources CONFIGURE_DEPENDS fuzz_*.c)
foreach(source ${sources})
  get_filename_component(name ${source} NAME_WE)
  file(STRINGS ${source} links REGEX "Links:" LIMIT_COUNT 1)
  string(REGEX MATCHALL "pd_[a-z_]+" modules "${links}")
  if(FUZZ)
    add_executable(${name} ${source})
    target_link_options(${name} PRIVATE -fsanitize=fuzzer)
    set_target_properties(${name} PROPERTIES RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/fuzz)
  else()
    add_library(${name} OBJECT ${source})
  endif()
  target_link_libraries(${name} PRIVATE ${modules})
endforeach()
