add_unit_tests(test_support pd_text)
