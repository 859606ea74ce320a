add_unit_tests(pd_cli test_support)
