#include "clients/placectl/commands.h"
#include "clients/placectl/inputs.h"
#include "clients/placectl/output.h"
#include "clients/placectl/remote/commands.h"

static bool run_convert(const struct args *args, struct error *err)
{
    const struct topology *topology = load_topology(args, err);
    if (!topology) {
        return false;
    }
    struct buffer out = {0};
    topology_write(&out, topology);
    print_buffer(&out);
    topology_release(topology);
    return true;
}

static const char *const convert_examples[] = {
    "placectl topology convert Geant2012.graphml --capacity 100 --origin NL > net.json",
    "placectl topology convert Abilene.gml --link-cost distance --capacity 20GB --origin Chicago",
    "placectl topology convert links.csv --link-cost latency --origin ams=/video/ --origin fra",
    NULL,
};

static const struct command convert_command = {
    "convert",
    "Print a topology file in placementd's JSON form",
    .description = "The format is recognised by content: placementd's JSON, NetworkX node-link "
                   "JSON, GraphML, GML, an edge list (CSV or Rocketfuel) or Mini-NDN. The flags "
                   "supply what the file lacks.",
    .flags = {topology_argument_flags, topology_option_flags},
    .examples = convert_examples,
    .run = run_convert,
};

static const struct command *const subcommands[] = {&convert_command, &topology_show_command,
                                                    &topology_set_command, NULL};

const struct command topology_command = {
    "topology",
    "Convert a topology file, or show or replace the daemon's",
    .subcommands = subcommands,
};
