add_unit_tests(pd_agent test_support)
