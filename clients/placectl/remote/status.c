#include "clients/placectl/remote/commands.h"
#include "clients/placectl/remote/plan_views.h"

static void print_rounds(const json_t *rounds)
{
    if (json_is_true(member_at(rounds, "solving"))) {
        puts("Rounds:   solving now");
    } else if (json_is_true(member_at(rounds, "paused"))) {
        puts("Rounds:   paused; \"placectl resume\" starts them again");
    } else if (json_is_number(member_at(rounds, "next_in_s"))) {
        printf("Rounds:   the next in %.0f s\n", number_at(rounds, "next_in_s"));
    }
    if (json_is_string(member_at(rounds, "error"))) {
        print_line("          the last gave no plan: %s", text_at(rounds, "error"));
    }
}

static void print_conditions(const json_t *counts)
{
    struct buffer line = {0};
    const char *condition;
    const json_t *count;
    json_object_foreach((json_t *)counts, condition, count)
    {
        if (json_number_value(count) > 0) {
            buffer_printf(&line, "%s%.0f %s", line.length > 0 ? ", " : "", json_number_value(count),
                          condition);
        }
    }
    print_line("Routers:  %s", line.length > 0 ? line.data : "none");
    buffer_free(&line);
}

static void show_status(const json_t *status)
{
    print_line("Daemon:   placementd %s, up since %s%s", text_at(status, "release"),
               text_at(status, "started"),
               json_is_true(member_at(status, "leader")) ? "" : "; it is not the leader");
    bool up = json_is_true(member_at(status, "store.up"));
    print_line("Store:    %s, %s%s", text_at(status, "store.kind"),
               up ? "up" : "DOWN: ", up ? "" : text_at(status, "store.error"));
    const json_t *topology = member_at(status, "topology");
    if (!json_is_object(topology)) {
        puts("\nThere is no topology yet. Give it one: placectl topology set FILE");
        return;
    }
    printf("Topology: nodes %.0f, links %.0f, caches %.0f, origins %.0f\n",
           number_at(topology, "nodes"), number_at(topology, "links"),
           number_at(topology, "caches"), number_at(topology, "origins"));
    print_conditions(member_at(status, "routers"));
    printf("Demand:   %.0f names\n", number_at(status, "names"));
    print_rounds(member_at(status, "rounds"));
    const json_t *plan = member_at(status, "plan");
    if (!json_is_object(plan)) {
        puts("\nThere is no plan yet. The first round after routers report will make one.");
        return;
    }
    putchar('\n');
    print_rows(plan, plan_columns, UNIT_ITEMS);
    print_warnings_of(plan);
}

static bool run_status(const struct args *args, struct error *err)
{
    return request_show(args, (struct request){.path = "/v1/status"}, show_status, err);
}

const struct command status_command = {
    "status",
    "Show the daemon's health and the plan in force",
    .flags = {json_flags, daemon_flags},
    .examples = EXAMPLES("placectl status",
                         "PLACECTL_TOKEN_FILE=~/token placectl status --url https://pd1:7430"),
    .run = run_status,
};
