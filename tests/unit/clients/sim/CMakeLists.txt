add_unit_tests(pd_sim test_support)
