if(cmocka_FOUND)
  add_module(test_support pd_model PkgConfig::cmocka)
endif()
