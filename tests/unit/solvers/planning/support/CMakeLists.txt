if(cmocka_FOUND)
  add_module(planning_support test_support pd_plans)
endif()
