/* Request targets, and the Host and Origin headers. Links: pd_http */
#include <string.h>

#include "api/http/url.h"
#include "solvers/base/buffer.h"
#include "solvers/base/memory.h"
#include "tests/fuzz/fuzz.h"

static void put_encoded(struct buffer *out, char before, const char *text)
{
    buffer_append(out, &before, 1);
    for (; *text; text++) {
        buffer_printf(out, "%%%02X", (unsigned char)*text);
    }
}

/* With every byte percent-encoded, it must parse to the same parts. */
static void check_round_trip(const struct url *url)
{
    struct buffer encoded = {0};
    for (size_t i = 0; i < url->segment_count; i++) {
        put_encoded(&encoded, '/', url->segments[i]);
    }
    for (size_t i = 0; i < url->parameter_count; i++) {
        put_encoded(&encoded, i == 0 ? '?' : '&', url->parameters[i].name);
        put_encoded(&encoded, '=', url->parameters[i].value);
    }
    struct url again;
    struct error err;
    bool parsed = url_parse(encoded.data, &again, &err);
    assert(parsed && again.segment_count == url->segment_count &&
           again.parameter_count == url->parameter_count);
    for (size_t i = 0; i < url->segment_count; i++) {
        assert(strcmp(again.segments[i], url->segments[i]) == 0);
    }
    for (size_t i = 0; i < url->parameter_count; i++) {
        assert(strcmp(again.parameters[i].name, url->parameters[i].name) == 0);
        assert(strcmp(again.parameters[i].value, url->parameters[i].value) == 0);
    }
    buffer_free(&encoded);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = mem_text((const char *)data, size);
    if (host_is_loopback(text)) {
        assert(strncasecmp(text, "localhost", 9) == 0 || strncmp(text, "127.", 4) == 0 ||
               text[0] == '[');
    }
    assert(!origin_is_host(text, "localhost") || strcasestr(text, "://localhost"));
    struct url url;
    struct error err;
    if (url_parse(text, &url, &err)) {
        assert(!url_matches(&url, "/v1/routers/{id}") || url.segment_count == 3);
        check_round_trip(&url);
    }
    free(text);
    return 0;
}
