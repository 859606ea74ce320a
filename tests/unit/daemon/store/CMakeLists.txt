add_unit_tests(pd_store test_support)
