# The programs that benchmarks need beside the product's own.
add_executable(bench_resolve resolve.c)
set_target_properties(bench_resolve PROPERTIES
  OUTPUT_NAME resolve RUNTIME_OUTPUT_DIRECTORY ${PROJECT_BINARY_DIR}/bench)
target_link_libraries(bench_resolve PRIVATE pd_formats pd_lagrange pd_cli)
