add_unit_tests(pd_http test_support)
