#include "daemon/endpoints/query.h"

#include <math.h>
#include <microhttpd.h>

#include "api/text/number.h"
#include "solvers/model/topology.h"

static bool refuse(struct http_request *request, const char *name, const char *wanted)
{
    http_refuse(request, MHD_HTTP_BAD_REQUEST, "the query's %s must be %s, not \"%.60s\"", name,
                wanted, url_parameter(&request->url, name));
    return false;
}

bool query_flag(struct http_request *request, const char *name, bool *value)
{
    const char *text = url_parameter(&request->url, name);
    if (!text) {
        return true;
    }
    *value = *text == '\0' || strcasecmp(text, "true") == 0 || strcmp(text, "1") == 0;
    return *value || strcasecmp(text, "false") == 0 || strcmp(text, "0") == 0 ||
           refuse(request, name, "true or false");
}

static bool parse_number(const char *text, double *value)
{
    struct error err;
    return number_parse(span_of(text), DECIMAL_USUAL, value, &err) && *value >= 0;
}

bool query_number(struct http_request *request, const char *name, double *value)
{
    const char *text = url_parameter(&request->url, name);
    return !text || parse_number(text, value) || refuse(request, name, "a number of 0 or more");
}

bool query_whole(struct http_request *request, const char *name, uint64_t *value)
{
    const char *text = url_parameter(&request->url, name);
    if (!text) {
        return true;
    }
    double number;
    if (!parse_number(text, &number) || number != floor(number) || number > (double)AMOUNT_MAX) {
        return refuse(request, name, "a whole number");
    }
    *value = (uint64_t)number;
    return true;
}

bool query_choice(struct http_request *request, const char *name, const char *const *choices,
                  int *value)
{
    const char *text = url_parameter(&request->url, name);
    if (!text) {
        return true;
    }
    for (*value = 0; choices[*value]; (*value)++) {
        if (strcmp(text, choices[*value]) == 0) {
            return true;
        }
    }
    struct buffer wanted = {0};
    for (int i = 0; choices[i]; i++) {
        buffer_printf(&wanted, "%s%s", i ? ", " : "one of ", choices[i]);
    }
    refuse(request, name, wanted.data);
    buffer_free(&wanted);
    return false;
}

const char *query_content_name(struct http_request *request)
{
    const char *name = url_parameter(&request->url, "name");
    struct error err;
    if (!name) {
        error_format(&err, ERROR_SYNTAX, "it is missing; add ?name=NAME, percent-encoded");
    } else if (name_check(name, strlen(name), &err)) {
        return name;
    }
    http_refuse(request, MHD_HTTP_BAD_REQUEST, "the query's name: %s", err.message);
    return NULL;
}
