#include "clients/placectl/remote/plan_views.h"

#include "clients/placectl/output.h"

const struct field plan_columns[] = {
    {"version", FIELD_WHOLE},
    {"created"},
    {"cause"},
    {"solver"},
    {"mean_cost", FIELD_COST, "metrics.mean_cost"},
    {"no_cache_cost", FIELD_COST, "metrics.no_cache_cost"},
    {"gap", FIELD_SHARE, "metrics.gap"},
    {"hit_ratio", FIELD_SHARE, "metrics.hit_ratio"},
    {"added", FIELD_WHOLE, "changes.added"},
    {"removed", FIELD_WHOLE, "changes.removed"},
    {0},
};

static const struct field candidate_columns[] = {
    {"solver"},
    {"mean_cost", FIELD_COST},
    {"fill_cost", FIELD_COST},
    {"gap", FIELD_SHARE},
    {"hit_ratio", FIELD_SHARE},
    {"seconds", FIELD_FIGURE},
    {"cut_short"},
    {0},
};

static void add_changes(struct sheet *sheet, const char *router, const json_t *names,
                        const char *change)
{
    for (size_t i = 0; i < json_array_size(names); i++) {
        sheet_text(sheet, router);
        sheet_text(sheet, change);
        sheet_text(sheet, text_at(json_array_get(names, i), ""));
    }
}

static void print_changes(const json_t *by_router)
{
    if (json_object_size(by_router) == 0) {
        return;
    }
    struct sheet sheet = sheet_new("router,change,name");
    const char *router;
    const json_t *changes;
    json_object_foreach((json_t *)by_router, router, changes)
    {
        add_changes(&sheet, router, member_at(changes, "add"), "add");
        add_changes(&sheet, router, member_at(changes, "remove"), "remove");
    }
    sheet_print(&sheet);
    putchar('\n');
}

void show_plan(const json_t *plan)
{
    print_changes(member_at(plan, "diff"));
    if (json_array_size(member_at(plan, "candidates")) > 0) {
        print_rows(member_at(plan, "candidates"), candidate_columns, UNIT_ITEMS);
        putchar('\n');
    }
    print_rows(plan, plan_columns, UNIT_ITEMS);
    const json_t *published = member_at(plan, "published");
    if (json_is_true(member_at(plan, "dry_run"))) {
        puts("\nThis was a dry run: nothing has changed.");
    } else if (published) {
        printf("\n%s version %.0f.\n",
               json_is_true(published) ? "Published" : "Nothing improves on",
               number_at(plan, "version"));
    }
}

void show_diff(const json_t *diff)
{
    print_changes(member_at(diff, "routers"));
    printf("From version %.0f to %.0f: %.0f copies added and %.0f removed. "
           "mean_cost %.4f to %.4f, each on its own demand.\n",
           number_at(diff, "from"), number_at(diff, "to"), number_at(diff, "changes.added"),
           number_at(diff, "changes.removed"), number_at(diff, "metrics.from.mean_cost"),
           number_at(diff, "metrics.to.mean_cost"));
}
