#include <math.h>

#include "clients/placectl/remote/commands.h"
#include "clients/placectl/remote/plan_views.h"

static void show_history(const json_t *history)
{
    print_rows(member_at(history, "plans"), plan_columns, UNIT_ITEMS);
}

static bool run_plans(const struct args *args, struct error *err)
{
    if (args_given(args, "plan")) {
        struct request request = {NULL, "/v1/plans/{}", {args_text(args, "plan")}};
        return request_show(args, request, show_plan, err);
    }
    struct request request = {NULL, "/v1/plans?limit={}", {args_text(args, "limit")}};
    return request_show(args, request, show_history, err);
}

static const struct flag plans_flags[] = {
    {"plan", FLAG_TEXT, "a version, or current, to show with its solvers' scores", "VERSION",
     .positional = true},
    {"limit", FLAG_INTEGER, "how many to list", .preset = "20", .min = 1, .max = 1000},
    {0},
};

const struct command plans_command = {
    "plans",
    "List the plans, newest first",
    .flags = {plans_flags, json_flags, daemon_flags},
    .examples = EXAMPLES("placectl plans", "placectl plans current"),
    .run = run_plans,
};

static bool run_diff(const struct args *args, struct error *err)
{
    const char *from = args_text(args, "from");
    const char *path = from ? "/v1/plans/{}/diff?from={}" : "/v1/plans/{}/diff";
    return request_show(args, (struct request){NULL, path, {args_text(args, "to"), from}},
                        show_diff, err);
}

static const struct flag diff_flags[] = {
    {"from", FLAG_TEXT, "a version; by default the one before the current", "FROM",
     .positional = true},
    {"to", FLAG_TEXT, "another", "TO", .preset = "current", .positional = true},
    {0},
};

const struct command diff_command = {
    "diff",
    "List the copies that differ between two plans",
    .flags = {diff_flags, json_flags, daemon_flags},
    .examples = EXAMPLES("placectl diff", "placectl diff 7 12"),
    .run = run_diff,
};

static void show_restored(const json_t *plan)
{
    show_plan(plan);
    puts("Solving is paused; \"placectl resume\" starts it again.");
}

static bool run_restore(const struct args *args, struct error *err)
{
    const char *version = args_text(args, "plan");
    if (args_switch(args, "dry-run")) {
        return request_preview(args, "restore", json_integer(args_integer(args, "plan")), err);
    }
    return request_show(args, (struct request){"POST", "/v1/plans/{}/restore", {version}},
                        show_restored, err);
}

static const struct flag restore_flags[] = {
    {"plan", FLAG_INTEGER, "the plan to go back to", "VERSION", .min = 1, .max = INFINITY,
     .required = true, .positional = true},
    {0},
};

const struct command restore_command = {
    "restore",
    "Publish an earlier placement again, and pause solving",
    .description = "It gets a new version, and is repaired to fit today's topology.",
    .flags = {restore_flags, dry_run_flags, json_flags, daemon_flags},
    .examples = EXAMPLES("placectl restore 7 --dry-run", "placectl restore 7"),
    .run = run_restore,
};

static bool run_solve_now(const struct args *args, struct error *err)
{
    json_t *body = json_pack("{s:b}", "dry_run", args_switch(args, "dry-run"));
    return request_show(args, (struct request){"POST", "/v1/solve", .body = body}, show_plan, err);
}

const struct command solve_now_command = {
    "solve-now",
    "Make the daemon solve at once",
    .description = "It publishes even while solving is paused. To try a change first, give "
                   "--dry-run to the command that would make it.",
    .flags = {dry_run_flags, json_flags, daemon_flags},
    .examples = EXAMPLES("placectl solve-now --dry-run", "placectl solve-now"),
    .run = run_solve_now,
};
