#include "api/text/span.h"
#include "clients/placectl/commands.h"
#include "clients/placectl/inputs.h"
#include "clients/placectl/output.h"
#include "clients/placectl/policy_flags.h"
#include "clients/placectl/sheet.h"
#include "clients/placectl/study.h"

struct budgets {
    uint64_t *items;
    size_t count;
    size_t room;
};

static bool read_listed(const char *list, enum unit unit, struct budgets *budgets,
                        struct error *err)
{
    struct span rest = span_of(list);
    do {
        struct span word = span_cut(&rest, ',');
        char *text = mem_text(word.text, word.length);
        uint64_t budget;
        bool ok = budget_parse("budgets", text, unit, &budget, err);
        free(text);
        if (!ok) {
            return false;
        }
        if (budgets->count > 0 && budget <= budgets->items[budgets->count - 1]) {
            return error_set(err, ERROR_USAGE, "--budgets: list them from the smallest up");
        }
        VECTOR_PUSH(budgets, budget);
    } while (rest.length > 0);
    return true;
}

static void spread_evenly(const struct study *study, struct budgets *budgets)
{
    const struct topology *topology = study->network->topology;
    double capacity = 0;
    for (uint32_t v = 0; v < topology->node_count; v++) {
        capacity += (double)topology->nodes[v].capacity;
    }
    uint64_t given = study->policy->budget;
    double most = fmin(given == NO_BUDGET ? capacity : (double)given, AMOUNT_MAX);
    int64_t steps = args_integer(study->args, "steps");
    for (int64_t step = 0; step <= steps; step++) {
        uint64_t budget = (uint64_t)round(most * (double)step / (double)steps);
        if (step == 0 || budget > budgets->items[budgets->count - 1]) {
            VECTOR_PUSH(budgets, budget);
        }
    }
}

/* `previous` is the plan for the next smaller budget, or NULL. */
static void add_row(struct sheet *sheet, const struct plan *plan, const struct plan *previous)
{
    uint64_t placed = 0;
    for (uint32_t v = 0; v < plan->topology->node_count; v++) {
        placed += plan->tables[v].used;
    }
    double saving = previous ? (previous->metrics.mean_cost - plan->metrics.mean_cost) /
                                   (double)(plan->budget - previous->budget)
                             : NAN;
    sheet_amount(sheet, plan->budget, plan->topology->unit);
    sheet_amount(sheet, placed, plan->topology->unit);
    sheet_real(sheet, plan->metrics.mean_cost, 4);
    sheet_real(sheet, plan->lower_bound, 4);
    sheet_share(sheet, plan_gap(plan));
    sheet_share(sheet, plan->metrics.hit_ratio);
    sheet_figure(sheet, saving);
    sheet_text(sheet, plan->solver);
}

static bool solve_each(const struct study *study, const struct budgets *budgets,
                       struct sheet *sheet, struct error *err)
{
    struct outcome previous = {0};
    struct warnings warnings = {0};
    bool ok = true;
    for (size_t i = 0; ok && i < budgets->count && !study_interrupted(); i++) {
        struct policy *policy = policy_copy(study->policy);
        policy->budget = budgets->items[i];
        struct outcome outcome;
        ok = study_solve(study, policy, &outcome, err);
        if (ok) {
            add_row(sheet, outcome.plan, previous.plan);
            warnings_extend(&warnings, &outcome.plan->warnings);
        }
        outcome_free(&previous);
        previous = outcome;
        policy_release(policy);
    }
    print_warnings(&warnings);
    if (study_interrupted()) {
        print_warning(
            "interrupted; the last row is the best so far, and any later ones are missing");
    }
    warnings_free(&warnings);
    outcome_free(&previous);
    return ok;
}

static bool draw_curve(const struct study *study, struct error *err)
{
    struct budgets budgets = {0};
    const char *list = args_text(study->args, "budgets");
    if (!list) {
        spread_evenly(study, &budgets);
    }
    struct sheet sheet =
        sheet_new("budget,placed,mean_cost,lower_bound,gap,hit_ratio,saving_per_unit,solver");
    bool ok = (!list || read_listed(list, study->network->topology->unit, &budgets, err)) &&
              solve_each(study, &budgets, &sheet, err);
    if (!ok) {
        sheet_free(&sheet);
    } else if (args_switch(study->args, "json")) {
        sheet_print_json(&sheet, "curve");
    } else if (args_switch(study->args, "csv")) {
        sheet_print_csv(&sheet);
    } else {
        sheet_print(&sheet);
    }
    free(budgets.items);
    return ok;
}

static bool run(const struct args *args, struct error *err)
{
    if (args_given(args, "budgets") && (args_given(args, "budget") || args_given(args, "steps"))) {
        return error_set(err, ERROR_USAGE, "--budgets goes with neither --budget nor --steps");
    }
    if (args_switch(args, "json") && args_switch(args, "csv")) {
        return error_set(err, ERROR_USAGE, "choose one of --json and --csv");
    }
    return study_run(args, draw_curve, err);
}

static const struct flag curve_flags[] = {
    {"budget", FLAG_TEXT, "the largest budget; by default the sum of the capacities", "N"},
    {"steps", FLAG_INTEGER, "how many even steps lead there from 0", .preset = "10", .min = 1,
     .max = 1000},
    {"budgets", FLAG_TEXT, "the budgets to try in place of even steps, from the smallest up",
     "N[,N]"},
    {"csv", FLAG_SWITCH, "print CSV"},
    {0},
};

static const char *const examples[] = {
    "placectl curve --topology net.json --demand demand.csv",
    "placectl curve --topology net.json --demand demand.csv --resize --budgets 1TB,2TB,4TB --csv",
    NULL,
};

const struct command curve_command = {
    "curve",
    "Show cost against budget: what more cache would buy",
    .description = "Solves once for each budget; the time limit applies to each. saving_per_unit "
                   "is the fall in mean_cost per item, or byte, since the row above. Without "
                   "--resize, each node's capacity holds as well.",
    .flags = {topology_file_flags, study_flags, curve_flags, model_flags, round_flags, solver_flags,
              topology_option_flags, json_flags},
    .examples = examples,
    .run = run,
};
