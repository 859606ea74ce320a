/* placectl generate: seeded topologies, demand and traces, on standard output. */
#include <math.h>

#include "api/text/number.h"
#include "clients/generate/shapes.h"
#include "clients/generate/workload.h"
#include "clients/placectl/commands.h"
#include "clients/placectl/inputs.h"
#include "clients/placectl/output.h"

enum {
    TREE_LEVELS_MAX = 32,
    USUAL_DEGREE = 4, /* of a random network */
};

static const struct flag seed_flags[] = {
    {"seed", FLAG_INTEGER, "the random seed", .preset = "1", .min = 0, .max = 1e15},
    {0},
};

static const struct flag shape_flags[] = {
    {"kind", FLAG_CHOICE, "the shape", .preset = "scale-free", .choices = shape_names},
    {"nodes", FLAG_INTEGER, "how many nodes; a tree with a --fanout needs no number",
     .preset = "25", .min = 1, .max = TOPOLOGY_NODES_MAX},
    {"link-probability", FLAG_REAL,
     "random: the chance that two nodes are linked (default: 4 neighbours on average)", .min = 0,
     .max = 1},
    {"attach", FLAG_INTEGER, "scale-free: the links that each new node brings", .preset = "2",
     .min = 1, .max = 1000},
    {"fanout", FLAG_TEXT, "tree: the children of a node, level by level; the last repeats",
     .value_name = "N[,N]", .preset = "2"},
    {"width", FLAG_INTEGER, "grid: the nodes in a row (default: a square)", .min = 1,
     .max = TOPOLOGY_NODES_MAX},
    {"max-link-cost", FLAG_INTEGER, "link costs are drawn from 1 to this", .preset = "1", .min = 1,
     .max = 1e9},
    {"capacity", FLAG_TEXT, "of every node: items, or bytes such as 20GB", .value_name = "N",
     .preset = "20"},
    {"origins", FLAG_INTEGER, "how many, at the first nodes; several own /o0/, /o1/ and so on",
     .preset = "1", .min = 1, .max = TOPOLOGY_NODES_MAX},
    {"origin-cost", FLAG_REAL, "the cost beyond an origin's node", .preset = "5", .min = 0,
     .max = COST_MAX},
    {0},
};

static bool check_flags_fit_kind(const struct args *args, enum shape_kind kind, struct error *err)
{
    static const char *const own_flags[] = {
        [SHAPE_RANDOM] = "link-probability",
        [SHAPE_SCALE_FREE] = "attach",
        [SHAPE_TREE] = "fanout",
        [SHAPE_GRID] = "width",
    };
    for (size_t other = 0; other < LENGTH_OF(own_flags); other++) {
        if (other != kind && args_given(args, own_flags[other])) {
            return error_set(err, ERROR_USAGE, "--%s needs --kind %s", own_flags[other],
                             shape_names[other]);
        }
    }
    return true;
}

/* The place of the flag's value among its `choices`. */
static int choice_of(const struct args *args, const char *name, const char *const *choices)
{
    int at = 0;
    while (choices[at + 1] && strcmp(choices[at], args_text(args, name)) != 0) {
        at++;
    }
    return at;
}

static bool read_amount(const struct args *args, const char *name, uint64_t *amount, bool *in_bytes,
                        struct error *err)
{
    const char *text = args_text(args, name);
    if (amount_parse(span_between(text, text + strlen(text)), DECIMAL_USUAL, amount, in_bytes,
                     err)) {
        return true;
    }
    err->kind = ERROR_USAGE;
    return error_prefix(err, "--%s: ", name);
}

static bool read_fanouts(const char *text, uint32_t *fanouts, size_t *count, struct error *err)
{
    for (char *end;; text = end + 1) {
        long fanout = strtol(text, &end, 10);
        if (fanout < 1 || fanout > TOPOLOGY_NODES_MAX || *count == TREE_LEVELS_MAX ||
            (*end != ',' && *end != '\0')) {
            return error_set(err, ERROR_USAGE,
                             "--fanout must be up to %d numbers from 1 to %d, such as 4,5",
                             TREE_LEVELS_MAX, TOPOLOGY_NODES_MAX);
        }
        fanouts[(*count)++] = (uint32_t)fanout;
        if (*end == '\0') {
            return true;
        }
    }
}

static bool complete_the_tree(struct shape *shape, struct error *err)
{
    double level = 1;
    double total = 1;
    for (size_t i = 0; i < shape->fanout_count; i++) {
        total += level *= shape->fanouts[i];
    }
    if (total > TOPOLOGY_NODES_MAX) {
        return error_set(err, ERROR_USAGE, "--fanout makes %.15g nodes; the limit is %d", total,
                         TOPOLOGY_NODES_MAX);
    }
    shape->node_count = (uint32_t)total;
    return true;
}

static struct shape shape_of(const struct args *args)
{
    uint32_t count = (uint32_t)args_integer(args, "nodes");
    return (struct shape){
        .kind = (enum shape_kind)choice_of(args, "kind", shape_names),
        .node_count = count,
        .seed = (uint64_t)args_integer(args, "seed"),
        .link_probability = args_given(args, "link-probability")
                                ? args_real(args, "link-probability")
                                : USUAL_DEGREE / fmax(1, count - 1),
        .attachments = (uint32_t)args_integer(args, "attach"),
        .width = args_given(args, "width") ? (uint32_t)args_integer(args, "width")
                                           : (uint32_t)ceil(sqrt(count)),
        .max_link_cost = (uint32_t)args_integer(args, "max-link-cost"),
        .origin_count = (uint32_t)args_integer(args, "origins"),
        .origin_cost = args_real(args, "origin-cost"),
    };
}

static bool run_topology(const struct args *args, struct error *err)
{
    uint32_t fanouts[TREE_LEVELS_MAX];
    struct shape shape = shape_of(args);
    shape.fanouts = fanouts;
    bool in_bytes = false;
    bool sized_by_fanout = args_given(args, "fanout") && !args_given(args, "nodes");
    if (!check_flags_fit_kind(args, shape.kind, err) ||
        !read_amount(args, "capacity", &shape.capacity, &in_bytes, err) ||
        !read_fanouts(args_text(args, "fanout"), fanouts, &shape.fanout_count, err) ||
        (sized_by_fanout && !complete_the_tree(&shape, err))) {
        return false;
    }
    shape.unit = in_bytes ? UNIT_BYTES : UNIT_ITEMS;
    const struct topology *topology = shape_generate(&shape, err);
    if (!topology) {
        return false;
    }
    struct buffer out = {0};
    topology_write(&out, topology);
    print_buffer(&out);
    topology_release(topology);
    return true;
}

enum entry_points {
    ENTER_ANYWHERE,
    ENTER_AT_LEAVES,
    ENTER_AT_CACHES,
};

static const char *const entry_point_names[] = {"all", "leaves", "caches", NULL};

static const struct flag workload_flags[] = {
    {"names", FLAG_INTEGER, "how many names there are to ask for", .preset = "1000", .min = 1,
     .max = 1e8},
    {"zipf", FLAG_REAL, "the exponent of Zipf's law; 0 for no favourites", .preset = "0.8",
     .min = 0, .max = 10},
    {"taste", FLAG_CHOICE, "whether routers like the same names, or each has a taste of its own",
     .preset = "same", .choices = taste_names},
    {"routers", FLAG_CHOICE, "where requests enter; leaves have one link and no origin",
     .preset = "all", .choices = entry_point_names},
    {"min-size", FLAG_TEXT, "the size of the smallest name, in bytes or such as 10kB",
     .value_name = "N", .preset = "1"},
    {"max-size", FLAG_TEXT, "the size of the largest; without it the file has no sizes",
     .value_name = "N"},
    {0},
};

static bool is_leaf(const struct topology *topology, uint32_t node)
{
    bool leaf = topology->first_neighbour[node + 1] - topology->first_neighbour[node] == 1;
    for (uint32_t i = 0; leaf && i < topology->origin_count; i++) {
        leaf = topology->origins[i].node != node;
    }
    return leaf;
}

static bool choose_routers(const struct args *args, struct workload *workload, uint32_t *routers,
                           struct error *err)
{
    const struct topology *topology = workload->topology;
    int where = choice_of(args, "routers", entry_point_names);
    for (uint32_t v = 0; v < topology->node_count; v++) {
        if (where == ENTER_ANYWHERE || (where == ENTER_AT_LEAVES && is_leaf(topology, v)) ||
            (where == ENTER_AT_CACHES && topology->nodes[v].capacity > 0)) {
            routers[workload->router_count++] = v;
        }
    }
    workload->routers = routers;
    return workload->router_count > 0 ||
           error_set(err, ERROR_INVALID, "--routers %s matches no node of this topology",
                     entry_point_names[where]);
}

static bool read_sizes(const struct args *args, struct workload *workload, struct error *err)
{
    if (!args_given(args, "max-size")) {
        return !args_given(args, "min-size") ||
               error_set(err, ERROR_USAGE, "--min-size needs --max-size");
    }
    if (!read_amount(args, "min-size", &workload->min_size, NULL, err) ||
        !read_amount(args, "max-size", &workload->max_size, NULL, err)) {
        return false;
    }
    return (workload->min_size >= 1 && workload->min_size <= workload->max_size) ||
           error_set(err, ERROR_USAGE, "--min-size must be from 1 to --max-size");
}

typedef void workload_writer(const struct args *args, const struct workload *workload);

static bool run_workload(const struct args *args, workload_writer *write, struct error *err)
{
    struct workload workload = {
        .popularity.name_count = (uint32_t)args_integer(args, "names"),
        .popularity.exponent = args_real(args, "zipf"),
        .popularity.taste = (enum taste)choice_of(args, "taste", taste_names),
        .popularity.seed = (uint64_t)args_integer(args, "seed"),
    };
    if (!read_sizes(args, &workload, err)) {
        return false;
    }
    workload.topology = load_topology(args, err);
    if (!workload.topology) {
        return false;
    }
    if (workload.topology->unit == UNIT_BYTES && workload.max_size == 0) {
        print_warning("this topology counts bytes, and names without a size are not placed; "
                      "give --max-size");
    }
    uint32_t *routers = NEW_ARRAY(uint32_t, workload.topology->node_count);
    bool chosen = choose_routers(args, &workload, routers, err);
    if (chosen) {
        write(args, &workload);
    }
    free(routers);
    topology_release(workload.topology);
    return chosen;
}

static const struct flag demand_flags[] = {
    {"requests-per-router", FLAG_INTEGER, "how many requests enter at each router",
     .preset = "10000", .min = 1, .max = 1e11},
    {"exact", FLAG_SWITCH, "give every router the expected counts, and draw nothing"},
    {0},
};

static void write_demand(const struct args *args, const struct workload *workload)
{
    workload_write_demand(workload, (uint64_t)args_integer(args, "requests-per-router"),
                          args_switch(args, "exact"), stdout);
}

static bool run_demand(const struct args *args, struct error *err)
{
    if (args_switch(args, "exact") && choice_of(args, "taste", taste_names) != TASTE_SAME) {
        return error_set(err, ERROR_USAGE, "--exact gives every router the same taste; drop one");
    }
    return run_workload(args, write_demand, err);
}

static const struct flag trace_flags[] = {
    {"requests", FLAG_INTEGER, "how many requests in all", .preset = "100000", .min = 1,
     .max = 1e15},
    {"rate", FLAG_REAL, "requests a second in all", .preset = "100", .min = 1e-3, .max = 1e9},
    {0},
};

static void write_trace(const struct args *args, const struct workload *workload)
{
    workload_write_trace(workload, (uint64_t)args_integer(args, "requests"),
                         args_real(args, "rate"), stdout);
}

static bool run_trace(const struct args *args, struct error *err)
{
    return run_workload(args, write_trace, err);
}

static const struct command generate_topology = {
    "topology",
    "Make a connected network with caches and origins",
    .flags = {shape_flags, seed_flags},
    .examples =
        (const char *const[]){
            "placectl generate topology --kind scale-free --nodes 200 --capacity 250 > net.json",
            "placectl generate topology --kind tree --fanout 4,5 --capacity 20GB > tree.json",
            NULL},
    .run = run_topology,
};

static const struct command generate_demand = {
    "demand",
    "Make a demand file for a topology",
    .flags = {topology_file_flags, demand_flags, workload_flags, seed_flags, topology_option_flags},
    .examples =
        (const char *const[]){
            "placectl generate demand --topology net.json --names 100000 > demand.csv",
            "placectl generate demand --topology net.json --taste own --max-size 5MB > demand.csv",
            NULL},
    .run = run_demand,
};

static const struct command generate_trace = {
    "trace",
    "Make a trace of requests for a topology",
    .flags = {topology_file_flags, trace_flags, workload_flags, seed_flags, topology_option_flags},
    .examples =
        (const char *const[]){
            "placectl generate trace --topology tree.json --routers leaves > trace.csv", NULL},
    .run = run_trace,
};

const struct command generate_command = {
    "generate",
    "Make topologies, demand and traces from a seed",
    .subcommands = (const struct command *const[]){&generate_topology, &generate_demand,
                                                   &generate_trace, NULL},
};
