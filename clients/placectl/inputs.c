#include "clients/placectl/inputs.h"

#include "api/formats/demand.h"
#include "clients/placectl/output.h"

const struct flag topology_file_flags[] = {
    {"topology", FLAG_FILE, "the network: JSON, GraphML, GML, an edge list or Mini-NDN",
     .required = true},
    {0},
};

const struct flag topology_argument_flags[] = {
    {"topology", FLAG_FILE, "the file to read", .required = true, .positional = true},
    {0},
};

const struct flag topology_option_flags[] = {
    {"capacity", FLAG_TEXT, "the cache of each node that states none: items, or bytes as in 20GB",
     "N"},
    {"unit", FLAG_CHOICE, "what capacities count", .choices = unit_names},
    {"origin", FLAG_TEXT,
     "the id or label of a node where content comes from, in place of the file's origins; "
     "NODE=PREFIX limits it to names with that prefix",
     "NODE", .repeatable = true},
    {"origin-cost", FLAG_TEXT, "the cost beyond each --origin", "COST"},
    {"link-cost", FLAG_TEXT,
     "hops (1 each), distance (milliseconds, from coordinates), or the name of a link attribute",
     "HOW"},
    {0},
};

struct topology_options topology_options_of(const struct args *args)
{
    struct topology_options options = {
        .capacity = args_text(args, "capacity"),
        .unit = args_text(args, "unit"),
        .origin_cost = args_text(args, "origin-cost"),
        .link_cost = args_text(args, "link-cost"),
    };
    options.origins = args_list(args, "origin", &options.origin_count);
    return options;
}

bool finish_reading(struct source *source, const char *path, struct warnings *warnings, bool ok,
                    struct error *err)
{
    const char *shown = strcmp(path, "-") == 0 ? "standard input" : path;
    for (size_t i = 0; ok && i < warnings->count; i++) {
        print_warning("%s: %s", shown, warnings->items[i]);
    }
    warnings_free(warnings);
    source_close(source);
    return ok || error_prefix(err, "%s: ", shown);
}

const struct topology *load_topology(const struct args *args, struct error *err)
{
    const char *path = args_text(args, "topology");
    struct topology_options options = topology_options_of(args);
    if (!topology_options_check(&options, err)) {
        err->kind = ERROR_USAGE;
        return NULL;
    }
    struct source *source = source_open(path, TOPOLOGY_BYTES_MAX, err);
    if (!source) {
        return NULL;
    }
    struct warnings warnings = {0};
    const struct topology *topology = topology_read(source, &options, &warnings, err);
    finish_reading(source, path, &warnings, topology, err);
    return topology;
}

const struct topology *load_topology_with_origin(const struct args *args, struct error *err)
{
    const struct topology *topology = load_topology(args, err);
    if (topology && topology->origin_count == 0) {
        topology_release(topology);
        error_format(err, ERROR_INVALID,
                     "%s has no origin; say where content comes from with --origin NODE",
                     args_text(args, "topology"));
        return NULL;
    }
    return topology;
}

const struct demand *load_demand(const struct args *args, const struct topology *topology,
                                 struct error *err)
{
    const char *path = args_text(args, "demand");
    struct source *source = source_open(path, SOURCE_UNLIMITED, err);
    if (!source) {
        return NULL;
    }
    struct warnings warnings = {0};
    const struct demand *demand = demand_read(source, topology, &warnings, err);
    finish_reading(source, path, &warnings, demand, err);
    return demand;
}
