#include "clients/placectl/remote/commands.h"

static const struct flag router_flags[] = {
    {"router", FLAG_TEXT, "the router's id", "ROUTER", .required = true, .positional = true},
    {0},
};

static const struct field router_columns[] = {
    {"id"},
    {"state"},
    {"condition"},
    {"capacity", FIELD_AMOUNT},
    {"fill", FIELD_SHARE},
    {"load", FIELD_SHARE},
    {"wanted", FIELD_WHOLE, "wanted.table"},
    {"applied", FIELD_WHOLE, "applied.table"},
    {"last_report"},
    {"why"},
    {0},
};

static const struct field router_details[] = {
    {"id"},
    {"state"},
    {"condition"},
    {"why"},
    {"address"},
    {"labels"},
    {"capacity", FIELD_AMOUNT},
    {"used", FIELD_AMOUNT},
    {"names", FIELD_WHOLE},
    {"load", FIELD_SHARE},
    {"wanted"},
    {"applied"},
    {"last_report"},
    {"last_status"},
    {"last_error"},
    {"last_error_time"},
    {0},
};

static const struct field drain_columns[] = {
    {"name"}, {"reason"}, {"replacement"}, {"version", FIELD_WHOLE}, {0},
};

static void show_drain(const json_t *router)
{
    const json_t *drain = member_at(router, "drain");
    if (json_is_object(drain) && number_at(drain, "left") > 0) {
        putchar('\n');
        print_rows(member_at(drain, "copies"), drain_columns, UNIT_ITEMS);
        print_line("Copies left to drain: %.0f. They are dropped by %s at the latest.",
                   number_at(drain, "left"), text_at(drain, "deadline"));
    }
}

static void show_routers(const json_t *document)
{
    enum unit unit = unit_at(document, "unit");
    if (member_at(document, "routers")) {
        print_rows(member_at(document, "routers"), router_columns, unit);
    } else {
        print_fields(document, router_details, unit);
        show_drain(document);
    }
}

static bool run_routers(const struct args *args, struct error *err)
{
    struct request request = {.path = "/v1/routers"};
    if (args_given(args, "router")) {
        request = (struct request){NULL, "/v1/routers/{}", {args_text(args, "router")}};
    } else if (args_given(args, "condition")) {
        request =
            (struct request){NULL, "/v1/routers?condition={}", {args_text(args, "condition")}};
    }
    json_t *document = request_send(args, request, err);
    if (document && !args_switch(args, "json")) {
        /* Only to round amounts of bytes. A router's own token may not ask, and does without. */
        json_t *status = request_send(args, (struct request){.path = "/v1/status"}, err);
        json_object_set_new(document, "unit", json_string(text_at(status, "topology.unit")));
        json_decref(status);
    }
    return reply_show(args, document, show_routers);
}

static const struct flag routers_flags[] = {
    {"router", FLAG_TEXT, "one router to show in full", "ROUTER", .positional = true},
    {"condition", FLAG_CHOICE, "only the routers that are",
     .choices = (const char *const[]){"down", "failing", "silent", "behind", "filling", "ok",
                                      "unused", NULL}},
    {0},
};

const struct command routers_command = {
    "routers",
    "Show who is silent, behind or failing, and why",
    .description = "fill is the share of a cache that the plan uses, and load the share of all "
                   "requests that it serves. wanted and applied are versions of its table.",
    .flags = {routers_flags, json_flags, daemon_flags},
    .examples = EXAMPLES("placectl routers --condition silent", "placectl routers ams"),
    .run = run_routers,
};

static void show_table(const json_t *table)
{
    enum unit unit = unit_at(table, "unit");
    print_rows(member_at(table, "cache"), (struct field[]){{"name"}, {"size", FIELD_AMOUNT}, {0}},
               unit);
    putchar('\n');
    print_rows(table,
               (struct field[]){{"router"},
                                {"version", FIELD_WHOLE},
                                {"capacity", FIELD_AMOUNT},
                                {"dynamic", FIELD_AMOUNT},
                                {0}},
               unit);
}

static bool run_table(const struct args *args, struct error *err)
{
    struct request request = {NULL, "/v1/routers/{}/table", {args_text(args, "router")}};
    return request_show(args, request, show_table, err);
}

const struct command table_command = {
    "table",
    "List what a router should cache, most valuable first",
    .flags = {router_flags, json_flags, daemon_flags},
    .examples = EXAMPLES("placectl table ams", "placectl table ams --json | jq -r .cache[].name"),
    .run = run_table,
};

static void show_state(const json_t *router)
{
    print_line("%s is %s.", text_at(router, "id"), text_at(router, "state"));
    show_drain(router);
}

static bool change_state(const struct args *args, enum node_state state, struct error *err)
{
    const char *router = args_text(args, "router");
    json_t *patch = json_pack("{s:s}", "state", node_state_names[state]);
    if (args_switch(args, "dry-run")) {
        json_t *patches = json_object();
        json_object_set_new_nocheck(patches, router, patch);
        return request_preview(args, "routers", patches, err);
    }
    return request_show(args, (struct request){"PATCH", "/v1/routers/{}", {router}, patch},
                        show_state, err);
}

static bool run_drain(const struct args *args, struct error *err)
{
    return change_state(args, NODE_DRAINING, err);
}

static bool run_down(const struct args *args, struct error *err)
{
    return change_state(args, NODE_DOWN, err);
}

static bool run_activate(const struct args *args, struct error *err)
{
    return change_state(args, NODE_ACTIVE, err);
}

const struct command drain_command = {
    "drain",
    "Empty a router's cache, each copy once its replacement is filled",
    .description = "\"placectl routers ROUTER\" shows what is left, and why.",
    .flags = {router_flags, dry_run_flags, json_flags, daemon_flags},
    .examples = EXAMPLES("placectl drain ams --dry-run", "placectl drain ams"),
    .run = run_drain,
};

const struct command down_command = {
    "down",
    "Stop sending requests to a router's cache, and freeze its table",
    .flags = {router_flags, dry_run_flags, json_flags, daemon_flags},
    .examples = EXAMPLES("placectl down ams"),
    .run = run_down,
};

const struct command activate_command = {
    "activate",
    "Put a router that is draining or down back in service",
    .flags = {router_flags, dry_run_flags, json_flags, daemon_flags},
    .examples = EXAMPLES("placectl activate ams"),
    .run = run_activate,
};
