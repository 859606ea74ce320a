#include "clients/placectl/output.h"

#include <stdarg.h>
#include <string.h>

#include "solvers/base/utf8.h"

const struct flag json_flags[] = {
    {"json", FLAG_SWITCH, "print JSON in place of tables"},
    {0},
};

void print_buffer(struct buffer *result)
{
    if (result->length > 0) {
        fwrite(result->data, 1, result->length, stdout);
    }
    buffer_free(result);
}

void print_warning(const char *format, ...)
{
    char text[1024] = "";
    va_list arguments;
    va_start(arguments, format);
    vsnprintf(text, sizeof text, format, arguments);
    va_end(arguments);
    utf8_make_printable(text, strlen(text));
    fprintf(stderr, "placectl: warning: %s\n", text);
}

void print_warnings(const struct warnings *warnings)
{
    for (size_t i = 0; i < warnings->count; i++) {
        print_warning("%s", warnings->items[i]);
    }
}
