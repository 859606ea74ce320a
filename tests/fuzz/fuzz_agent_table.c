/* Links: pd_agent */
/* Names and origins, one a line, on their way into nginx's configuration. Whatever they are, its
 * structure must be that of a table. There are no peers, since those would be looked up. */
#include "api/json/write.h"
#include "clients/agent/nginx/origins.h"
#include "clients/agent/nginx/syntax.h"
#include "clients/agent/nginx/table.h"
#include "clients/lib/view.h"
#include "tests/fuzz/fuzz.h"

/* Moves past a quoted word as nginx reads one. */
static const char *skip_word(const char *at, bool expanded)
{
    const char *start = at;
    assert(*at == '"');
    for (at++; *at != '"'; at++) {
        assert(*at && (!expanded || *at != '$' || strncmp(at, "${placement_dollar}", 19) == 0));
        if (*at == '\\') {
            at++;
            assert(*at == '"' || *at == '\\');
        }
    }
    assert(at - start <= SYNTAX_WORD_MAX + 1);
    return at + 1;
}

static void check_map(const char *text)
{
    static const char opening[] = "$placement_entry {\ndefault \"\";\n";
    struct span last = span_of("");
    for (const char *at = strstr(text, opening) + strlen(opening); *at != '}'; at += 2) {
        struct span key = span_between(at, skip_word(at, false));
        assert(at[1] == '/' &&
               (key.length != last.length || strncasecmp(at, last.text, key.length)));
        last = key;
        at = skip_word(at + key.length + 1, true);
        assert(at[0] == ';' && at[1] == '\n');
    }
}

static void render_table(const char *const *names)
{
    struct buffer json = {0};
    struct error err;
    buffer_puts(&json, "{\"version\":1,\"cache\":[");
    for (; *names; names++) {
        json_write_comma(&json);
        buffer_puts(&json, "{\"name\":");
        json_write_text(&json, *names);
        buffer_puts(&json, "}");
    }
    buffer_puts(&json, "]}");
    struct document *table = document_parse(PDC_TABLE, json.data, json.length, NULL, NULL, &err);
    struct table_conf conf;
    table_conf_render(&conf, &(struct pdc_view){.documents = {table}}, "/cache", 0);
    check_map(conf.text.data);
    buffer_free(&conf.text);
    document_release(table);
    buffer_free(&json);
}

int LLVMFuzzerTestOneInput(const uint8_t *data, size_t size)
{
    char *text = mem_text((const char *)data, size);
    const char **lines = NEW_ARRAY(const char *, size + 2);
    size_t count = 0;
    char *rest = text;
    do {
        lines[count++] = strsep(&rest, "\n");
    } while (rest);
    render_table(lines);

    struct buffer origins = {0};
    struct error err;
    bool tls;
    if (origins_write(&origins, lines, &tls, &err)) {
        struct span written = {origins.data, origins.length};
        assert(span_count(written, ';') == 4 * count && span_count(written, '$') == 4);
    }
    assert(!syntax_check_listen(lines[0], &err) || !strpbrk(lines[0], " \t;{}\"'$#\\"));
    buffer_free(&origins);
    free(lines);
    free(text);
    return 0;
}
