#include "api/plans/documents.h"
#include "clients/placectl/commands.h"
#include "clients/placectl/inputs.h"
#include "clients/placectl/output.h"
#include "clients/placectl/policy_flags.h"
#include "clients/placectl/sheet.h"
#include "clients/placectl/study.h"

enum {
    NAMES_SHOWN = 3
};

static void print_candidates(const struct plan *plan)
{
    struct sheet sheet =
        sheet_new("solver,mean_cost,gap,mean_hops,hit_ratio,fairness,seconds,note");
    for (size_t i = 0; i < plan->candidates.count; i++) {
        const struct candidate *candidate = &plan->candidates.items[i];
        const struct metrics *metrics = &candidate->metrics;
        bool best = strcmp(candidate->solver, plan->solver) == 0;
        sheet_text(&sheet, candidate->solver);
        sheet_real(&sheet, metrics->mean_cost, 4);
        sheet_share(&sheet,
                    optimality_gap(metrics->mean_cost, plan->lower_bound, metrics->no_cache_cost));
        sheet_real(&sheet, metrics->mean_hops, 2);
        sheet_share(&sheet, metrics->hit_ratio);
        sheet_real(&sheet, metrics->fairness, 3);
        sheet_real(&sheet, candidate->seconds, 2);
        sheet_text(&sheet, candidate->cut_short ? (best ? "best, cut short" : "cut short")
                                                : (best ? "best" : ""));
    }
    sheet_print(&sheet);
}

static void add_first_names(struct sheet *sheet, const struct plan *plan,
                            const struct item_list *cache)
{
    struct buffer text = {0};
    buffer_puts(&text, "");
    for (size_t i = 0; i < cache->count && i < NAMES_SHOWN; i++) {
        buffer_printf(&text, "%s%s", i > 0 ? " " : "",
                      names_text(plan->names, cache->items[i].name));
    }
    if (cache->count > NAMES_SHOWN) {
        buffer_printf(&text, " and %zu more", cache->count - NAMES_SHOWN);
    }
    sheet_text(sheet, text.data);
    buffer_free(&text);
}

static void print_caches(const struct plan *plan)
{
    const struct topology *topology = plan->topology;
    struct sheet sheet = sheet_new("router,capacity,placed,serves,shadow_price,holds");
    for (uint32_t v = 0; v < topology->node_count; v++) {
        const struct node *node = &topology->nodes[v];
        const struct table *table = &plan->tables[v];
        if (node->capacity == 0) {
            continue;
        }
        const char *name = node_label(node, "name");
        struct buffer shown = {0};
        buffer_printf(&shown, name ? "%s (%s)" : "%s", node->id, name);
        sheet_text(&sheet, shown.data);
        buffer_free(&shown);
        sheet_amount(&sheet, node->capacity, topology->unit);
        sheet_amount(&sheet, table->used, topology->unit);
        sheet_share(&sheet, table->hits / plan->metrics.requests);
        sheet_figure(&sheet, table->shadow_price);
        add_first_names(&sheet, plan, &table->cache);
    }
    sheet_print(&sheet);
}

static void print_plan(const struct plan *plan)
{
    print_caches(plan);
    putchar('\n');
    print_candidates(plan);
    printf("\nWith nothing cached, mean_cost is %.4f. No placement gets it below %.4f.\n",
           plan->metrics.no_cache_cost, plan->lower_bound);
}

static bool solve(const struct study *study, struct error *err)
{
    struct outcome outcome;
    if (!study_solve(study, study->policy, &outcome, err)) {
        return false;
    }
    print_warnings(&outcome.plan->warnings);
    if (study_interrupted()) {
        print_warning("interrupted; this is the best plan so far");
    }
    if (args_switch(study->args, "json")) {
        struct buffer out = {0};
        plan_write_summary(&out, outcome.plan, NULL,
                           &(struct summary_extras){.placement = true, .enc = true});
        print_buffer(&out);
    } else {
        print_plan(outcome.plan);
    }
    outcome_free(&outcome);
    return true;
}

static bool run(const struct args *args, struct error *err)
{
    return study_run(args, solve, err);
}

static const char *const examples[] = {
    "placectl solve --topology net.json --demand demand.csv",
    "placectl solve --topology net.json --demand demand.csv --solver cpat --json > plan.json",
    "placectl solve --topology Geant2012.graphml --capacity 100 --origin NL --demand demand.csv",
    "placectl solve --topology net.json --demand demand.csv --budget 600 --resize",
    NULL,
};

const struct command solve_command = {
    "solve",
    "Find the best placement for a network and its demand",
    .description =
        "Runs the solvers on the demand exactly as given, scores them with one evaluator, and "
        "shows the cheapest. A cache's shadow price is the fall in mean_cost that one more item, "
        "or byte, of room there would bring. --json prints the whole placement.\n\n"
        "Ctrl-C gives the best plan so far.",
    .flags = {topology_file_flags, study_flags, model_flags, budget_flags, round_flags,
              solver_flags, topology_option_flags, json_flags},
    .examples = examples,
    .run = run,
};
