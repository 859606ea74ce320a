/* cmocka, with what it needs before it, and a comparison of doubles (its own takes floats). */
#pragma once

#include <math.h>
#include <setjmp.h>
#include <stdarg.h>
#include <stddef.h>
#include <stdint.h>

#include <cmocka.h>

#define assert_near(actual, expected, tolerance)                                                   \
    check_range((actual), (expected) - (tolerance), (expected) + (tolerance), __FILE__, __LINE__)
#define assert_at_most(actual, limit) check_range((actual), -INFINITY, (limit), __FILE__, __LINE__)
#define assert_contains(text, part) check_contains((text), (part), __FILE__, __LINE__)

void check_range(double actual, double low, double high, const char *file, int line);
void check_contains(const char *text, const char *part, const char *file, int line);
