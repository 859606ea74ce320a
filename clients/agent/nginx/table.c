/*
 * One map takes a request's target to its holder: "here", a peer, or nobody. nginx compares keys
 * without regard to case, and refuses two that differ only so. Names that are equal but for case
 * therefore share one key, whose value lists each exact spelling with its holder:
 *
 *     "/logo" "here=/Logo p2=/logo";
 *
 * placement.conf then picks the spelling that was asked for. Thus /LOGO is not stored by accident,
 * where no eviction would ever find it.
 */
#include "clients/agent/nginx/table.h"

#include <inttypes.h>
#include <math.h>
#include <netdb.h>
#include <stdio.h>

#include "clients/agent/nginx/syntax.h"
#include "clients/lib/view.h"
#include "solvers/base/hash.h"

#define HERE NO_ID

enum {
    /* What nginx charges an object beyond its body: its head, and half a block of slack. */
    OBJECT_OVERHEAD = 512 + 2048,
    BLOCK_SIZE = 4096,
    ITEM_SIZE_ASSUMED = 64 << 10,
    KEYS_PER_MEGABYTE = 4000, /* half of what fits, since dropped names linger */
    KEY_MEGABYTES_MIN = 32,
    KEY_MEGABYTES_MAX = 1024,
    HOLDER_LENGTH_MAX = 13,
};

struct line {
    const char *name;
    uint32_t holder; /* HERE, or a peer's number */
};

struct draft {
    struct buffer *out;
    VECTOR(struct line) lines;
    size_t names_left_out;
    const char *example;
    struct error peer_fault;
};

/* Peers */

/* nginx would refuse the whole configuration for one name that does not resolve. */
static bool write_address(struct buffer *out, const char *url, struct error *err)
{
    struct server server;
    if (!url) {
        return error_set(err, ERROR_INVALID, "it has no address in the topology");
    }
    if (!server_parse(url, &server, err)) {
        return false;
    }
    if (server.tls) {
        return error_set(err, ERROR_INVALID, "its address is https, but a peers' port is http");
    }
    bool bracketed = server.host[0] == '[';
    server.host[strcspn(server.host, "]")] = '\0';
    struct addrinfo *found;
    int cause = getaddrinfo(server.host + bracketed, NULL,
                            &(struct addrinfo){.ai_socktype = SOCK_STREAM}, &found);
    if (cause != 0) {
        return error_set(err, ERROR_UNAVAILABLE, "%s does not resolve: %s", server.host + bracketed,
                         gai_strerror(cause));
    }
    /* The least, so that a resolver which rotates its answers causes no reload. */
    char least[NI_MAXHOST + 1] = "";
    for (const struct addrinfo *at = found; at; at = at->ai_next) {
        char text[sizeof least] = {at->ai_family == AF_INET ? '4' : '6'};
        if (getnameinfo(at->ai_addr, at->ai_addrlen, text + 1, NI_MAXHOST, NULL, 0,
                        NI_NUMERICHOST) == 0 &&
            !strchr(text, '%') && (!*least || strcmp(text, least) < 0)) {
            memcpy(least, text, sizeof least);
        }
    }
    freeaddrinfo(found);
    buffer_printf(out, least[0] == '4' ? "%s:%u" : "[%s]:%u", least + 1, server.port);
    return *least || error_set(err, ERROR_INVALID, "%s has no address that nginx can use", url);
}

static int compare_nodes(const void *a, const void *b, void *nodes)
{
    return strcmp(names_text(nodes, *(const uint32_t *)a), names_text(nodes, *(const uint32_t *)b));
}

static bool write_peer(struct draft *draft, const struct document *routes, uint32_t node,
                       uint32_t number)
{
    struct buffer address = {0};
    struct error err;
    bool ok = write_address(&address, routes->peers.items[node].address, &err);
    if (ok) {
        /* nginx remembers a server's failures only if it has company. */
        buffer_printf(draft->out,
                      "upstream placement_p%" PRIu32 " {\n"
                      "    server %s max_fails=1 fail_timeout=5s;\n"
                      "    server 127.0.0.1:9 down;\n"
                      "    keepalive 16;\n"
                      "}\n",
                      number, address.data);
    } else if (draft->peer_fault.kind == ERROR_NONE) {
        error_format(&draft->peer_fault, err.kind, "the origin stands in for the peer \"%s\": %s",
                     names_text(routes->nodes, node), err.message);
    }
    buffer_free(&address);
    return ok;
}

/* Writes the peers that serve a name, and returns their numbers by node: 0 for the others. */
static uint32_t *write_peers(struct draft *draft, const struct document *routes)
{
    size_t count = routes->peers.count;
    uint32_t *numbers = NEW_ARRAY(uint32_t, count);
    uint32_t *order = NEW_ARRAY(uint32_t, count);
    for (size_t id = 0; id < routes->entries.count; id++) {
        numbers[routes->entries.items[id].peer] = 1;
    }
    for (uint32_t node = 0; node < count; node++) {
        order[node] = node;
    }
    qsort_r(order, count, sizeof *order, compare_nodes, routes->nodes);
    for (uint32_t i = 0, written = 0; i < count; i++) {
        uint32_t node = order[i];
        numbers[node] =
            numbers[node] && write_peer(draft, routes, node, written + 1) ? ++written : 0;
    }
    free(order);
    return numbers;
}

/* Names */

bool table_conf_can_list(const char *name)
{
    struct buffer escaped = {0};
    syntax_write_escaped(&escaped, name, true);
    bool fits = escaped.length + HOLDER_LENGTH_MAX <= SYNTAX_WORD_MAX;
    buffer_free(&escaped);
    return fits && syntax_is_request_target(name);
}

static void leave_out(struct draft *draft, const char *name)
{
    if (draft->names_left_out++ == 0) {
        draft->example = name;
    }
}

static void add_line(struct draft *draft, const char *name, uint32_t holder)
{
    if (table_conf_can_list(name)) {
        VECTOR_PUSH(&draft->lines, (struct line){name, holder});
    } else {
        leave_out(draft, name);
    }
}

static void add_plan(struct draft *draft, const struct pdc_view *view)
{
    const struct document *table = view->documents[PDC_TABLE];
    const struct document *routes = view->documents[PDC_ROUTES];
    for (uint32_t id = 0; table && id < table->entries.count; id++) {
        add_line(draft, names_text(table->names, id), HERE);
    }
    if (!routes) {
        return;
    }
    uint32_t *numbers = write_peers(draft, routes);
    for (uint32_t id = 0; id < routes->entries.count; id++) {
        const char *name = names_text(routes->names, id);
        uint32_t number = numbers[routes->entries.items[id].peer];
        if (number > 0 && !document_find(table, name, names_length(routes->names, id))) {
            add_line(draft, name, number);
        }
    }
    free(numbers);
}

/* The agent never sets a locale, so strcasecmp() folds ASCII alone, as nginx does. */
static int compare_lines(const void *a, const void *b)
{
    const struct line *first = a;
    const struct line *second = b;
    int order = strcasecmp(first->name, second->name);
    if (order == 0) {
        order = (second->holder == HERE) - (first->holder == HERE);
    }
    return order != 0 ? order : strcmp(first->name, second->name);
}

static void write_entry(struct draft *draft, const struct line *first, const struct line *end)
{
    struct buffer *out = draft->out;
    buffer_puts(out, "\"");
    syntax_write_escaped(out, first->name, false);
    buffer_puts(out, "\" \"");
    size_t start = out->length;
    for (const struct line *line = first; line < end; line++) {
        size_t before = out->length;
        buffer_puts(out, before > start ? " " : "");
        buffer_printf(out, line->holder == HERE ? "here=" : "p%" PRIu32 "=", line->holder);
        syntax_write_escaped(out, line->name, true);
        if (out->length - start > SYNTAX_WORD_MAX) {
            out->length = before;
            leave_out(draft, line->name);
        }
    }
    buffer_puts(out, "\";\n");
}

static void write_map(struct draft *draft)
{
    VECTOR_RESERVE(&draft->lines, 1);
    const struct line *end = draft->lines.items + draft->lines.count;
    qsort(draft->lines.items, draft->lines.count, sizeof *end, compare_lines);
    buffer_puts(draft->out, "map $request_uri $placement_entry {\ndefault \"\";\n");
    for (const struct line *first = draft->lines.items, *next; first < end; first = next) {
        for (next = first + 1; next < end && strcasecmp(first->name, next->name) == 0; next++) {
        }
        write_entry(draft, first, next);
    }
    buffer_puts(draft->out, "}\n");
}

/* Zones */

/* In coarse steps, because a zone that changes size has to find its files again. */
static unsigned key_megabytes(double objects)
{
    unsigned megabytes = KEY_MEGABYTES_MIN;
    while (megabytes < KEY_MEGABYTES_MAX && (double)megabytes * KEYS_PER_MEGABYTE < objects) {
        megabytes *= 2;
    }
    return megabytes;
}

static void write_zone(struct buffer *out, const char *cache_dir, const char *zone, double objects)
{
    buffer_puts(out, "proxy_cache_path ");
    syntax_write_path(out, cache_dir, zone);
    buffer_printf(out, " levels=1:2 use_temp_path=off inactive=7d keys_zone=placement_%s:%um", zone,
                  key_megabytes(objects));
}

/* The planned zone has no size of its own: only the agent evicts from it. */
static void write_zones(struct buffer *out, const struct pdc_view *view, const char *cache_dir,
                        uint64_t item_size)
{
    double each =
        fmax(BLOCK_SIZE, (double)(item_size ? item_size : ITEM_SIZE_ASSUMED) + OBJECT_OVERHEAD);
    double dynamic = view ? (double)pdc_view_dynamic(view) : 0;
    double bytes = view && strcmp(pdc_view_unit(view), "items") == 0 ? dynamic * each : dynamic;
    write_zone(out, cache_dir, "planned", view ? (double)pdc_view_count(view, PDC_TABLE) : 0);
    buffer_puts(out, ";\n");
    write_zone(out, cache_dir, "dynamic", bytes / each);
    buffer_printf(out, " max_size=%.0f;\n", fmin(bytes, 0x1p60));
    buffer_printf(out, "map \"\" $placement_dynamic { default %s; }\n",
                  dynamic > 0 ? "placement_dynamic" : "off");
}

/* The file */

#define STAMP_LINE "map \"\" $placement_stamp { default %s; }\n"

static void describe_left_out(const struct draft *draft, struct error *out)
{
    *out = draft->peer_fault;
    if (draft->names_left_out > 0) {
        error_format(out, out->kind == ERROR_NONE ? ERROR_INVALID : out->kind,
                     "%s%snginx cannot be given %zu of the plan's names, such as \"%.60s\"; a name "
                     "must start with /, have no space, and be under %d bytes once escaped",
                     out->message, out->message[0] ? ". Also, " : "", draft->names_left_out,
                     draft->example, SYNTAX_WORD_MAX);
    }
}

void table_conf_render(struct table_conf *conf, const struct pdc_view *view, const char *cache_dir,
                       uint64_t item_size)
{
    *conf = (struct table_conf){0};
    struct draft draft = {.out = &conf->text};
    buffer_puts(&conf->text, GENERATED_MARK);
    write_zones(&conf->text, view, cache_dir, item_size);
    if (view) {
        add_plan(&draft, view);
    }
    write_map(&draft);
    snprintf(conf->stamp, sizeof conf->stamp, "%016" PRIx64,
             hash_bytes(conf->text.data, conf->text.length, 0));
    buffer_printf(&conf->text, STAMP_LINE, conf->stamp);
    describe_left_out(&draft, &conf->left_out);
    free(draft.lines.items);
}

bool table_conf_has_stamp(const char *text, const char *stamp)
{
    char line[sizeof STAMP_LINE + STAMP_LENGTH];
    snprintf(line, sizeof line, STAMP_LINE, stamp);
    return strstr(text, line) != NULL;
}
