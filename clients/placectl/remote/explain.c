#include "clients/placectl/remote/commands.h"

static const struct field copy_columns[] = {
    {"copy_at", FIELD_TEXT, "router"}, {"state"}, {"pinned"}, {"requests", FIELD_FIGURE},
    {"saving", FIELD_FIGURE},          {0},
};

static void print_demand(const json_t *explanation)
{
    struct sheet sheet = sheet_new("router,requests,served_by,cost");
    const char *router;
    const json_t *requests;
    json_object_foreach((json_t *)member_at(explanation, "demand.routers"), router, requests)
    {
        const json_t *served = json_object_get(member_at(explanation, "served"), router);
        sheet_text(&sheet, router);
        sheet_value(&sheet, requests, FIELD_FIGURE, UNIT_ITEMS);
        sheet_text(&sheet,
                   json_is_null(member_at(served, "by")) ? "(origin)" : text_at(served, "by"));
        sheet_figure(&sheet, number_at(served, "cost"));
    }
    sheet_print(&sheet);
}

static void show_explanation(const json_t *explanation)
{
    if (json_object_size(member_at(explanation, "demand.routers")) > 0) {
        print_demand(explanation);
        putchar('\n');
    }
    const json_t *copies = member_at(explanation, "copies");
    if (json_array_size(copies) > 0) {
        print_rows(copies, copy_columns, UNIT_ITEMS);
        putchar('\n');
    }
    print_line("Copies of %s in version %.0f: %zu. %s", text_at(explanation, "name"),
               number_at(explanation, "version"), json_array_size(copies),
               text_at(explanation, "why"));
}

static bool run_explain(const struct args *args, struct error *err)
{
    struct request request = {NULL, "/v1/explain?name={}", {args_text(args, "name")}};
    return request_show(args, request, show_explanation, err);
}

const struct flag name_flags[] = {
    {"name", FLAG_TEXT, "a content's name", "NAME", .required = true, .positional = true},
    {0},
};

const struct command explain_command = {
    "explain",
    "Show a name's demand and copies, and why there are not more",
    .flags = {name_flags, json_flags, daemon_flags},
    .examples = EXAMPLES("placectl explain /video/intro.mp4"),
    .run = run_explain,
};
