#include "tests/unit/support/testing.h"

#include <string.h>

void check_range(double actual, double low, double high, const char *file, int line)
{
    if (!(actual >= low && actual <= high)) {
        print_error("%.12g is not within [%.12g, %.12g]\n", actual, low, high);
        _fail(file, line);
    }
}

void check_contains(const char *text, const char *part, const char *file, int line)
{
    if (!text || !strstr(text, part)) {
        print_error("\"%s\" does not contain \"%s\"\n", text ? text : "(null)", part);
        _fail(file, line);
    }
}
