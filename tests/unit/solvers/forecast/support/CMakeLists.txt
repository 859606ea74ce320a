if(cmocka_FOUND)
  add_module(forecast_test_support pd_forecast test_support)
endif()
