#include "api/json/read.h"
#include "clients/placectl/inputs.h"
#include "clients/placectl/remote/commands.h"

static bool run_show(const struct args *args, struct error *err)
{
    return request_show(args, (struct request){.path = "/v1/topology"}, NULL, err);
}

const struct command topology_show_command = {
    "show",
    "Print the daemon's topology as JSON",
    .flags = {json_flags, daemon_flags},
    .examples = EXAMPLES("placectl topology show > net.json"),
    .run = run_show,
};

static void show_receipt(const json_t *receipt)
{
    static const struct field columns[] = {
        {"nodes", FIELD_WHOLE},
        {"links", FIELD_WHOLE},
        {"caches", FIELD_WHOLE},
        {"origins", FIELD_WHOLE},
        {"unit"},
        {"plan", FIELD_WHOLE, "version"},
        {0},
    };
    print_rows(receipt, columns, UNIT_ITEMS);
}

static bool run_set(const struct args *args, struct error *err)
{
    const struct topology *topology = load_topology(args, err);
    if (!topology) {
        return false;
    }
    struct buffer text = {0};
    topology_write(&text, topology);
    topology_release(topology);
    json_t *body = json_parse(text.data, text.length, SIZE_MAX, err);
    buffer_free(&text);
    if (body && args_switch(args, "dry-run")) {
        return request_preview(args, "topology", body, err);
    }
    return body && request_show(args, (struct request){"PUT", "/v1/topology", .body = body},
                                show_receipt, err);
}

const struct command topology_set_command = {
    "set",
    "Replace the daemon's topology with a file's",
    .description = "It reads what \"placectl topology convert\" reads. A node whose state the file "
                   "leaves out keeps the one that it has.",
    .flags = {topology_argument_flags, topology_option_flags, dry_run_flags, json_flags,
              daemon_flags},
    .examples = EXAMPLES("placectl topology set net.json --dry-run",
                         "placectl topology set Geant2012.graphml --capacity 100 --origin NL"),
    .run = run_set,
};
