#include "api/formats/placement.h"
#include "api/json/write.h"
#include "clients/placectl/commands.h"
#include "clients/placectl/inputs.h"
#include "clients/placectl/output.h"
#include "clients/placectl/policy_flags.h"
#include "clients/placectl/sheet.h"
#include "clients/placectl/study.h"

static struct placement *load_placement(const char *path, const struct problem *problem,
                                        struct warnings *warnings, struct error *err)
{
    struct source *source = source_open(path, SOURCE_UNLIMITED, err);
    if (!source) {
        return NULL;
    }
    struct placement *placement = placement_read(source, problem, warnings, err);
    finish_reading(source, path, &(struct warnings){0}, placement, err);
    return placement;
}

static void print_table(struct metrics metrics)
{
    struct sheet sheet = sheet_new("mean_cost,no_cache_cost,mean_hops,hit_ratio,fairness,requests");
    sheet_real(&sheet, metrics.mean_cost, 4);
    sheet_real(&sheet, metrics.no_cache_cost, 4);
    sheet_real(&sheet, metrics.mean_hops, 2);
    sheet_share(&sheet, metrics.hit_ratio);
    sheet_real(&sheet, metrics.fairness, 3);
    sheet_real(&sheet, metrics.requests, 0);
    sheet_print(&sheet);
}

static void print_json(struct metrics metrics, const struct warnings *warnings)
{
    json_t *sentences = json_array();
    for (size_t i = 0; i < warnings->count; i++) {
        json_array_append_new(sentences, json_string(warnings->items[i]));
    }
    json_t *document =
        json_pack("{s{sfsfsfsfsosf}so}", "metrics", "mean_cost", metrics.mean_cost, "mean_hops",
                  metrics.mean_hops, "no_cache_cost", metrics.no_cache_cost, "hit_ratio",
                  metrics.hit_ratio, "fairness", json_number_or_null(metrics.fairness), "requests",
                  metrics.requests, "warnings", sentences);
    struct buffer out = {0};
    json_write_pretty(&out, document);
    print_buffer(&out);
    json_decref(document);
}

static bool score(const struct study *study, struct error *err)
{
    struct problem_settings settings = policy_problem_settings(study->policy);
    struct problem *problem = problem_new(study->network, study->demand, &settings, study->workers);
    struct warnings warnings = {0};
    warnings_extend(&warnings, &problem->warnings);
    struct placement *placement =
        load_placement(args_text(study->args, "placement"), problem, &warnings, err);
    bool ok = placement != NULL;
    if (ok) {
        struct metrics metrics = evaluate(placement, NULL, study->workers);
        print_warnings(&warnings);
        if (args_switch(study->args, "json")) {
            print_json(metrics, &warnings);
        } else {
            print_table(metrics);
        }
    }
    warnings_free(&warnings);
    placement_free(placement);
    problem_free(problem);
    return ok;
}

static bool run(const struct args *args, struct error *err)
{
    return study_run(args, score, err);
}

static const struct flag placement_flags[] = {
    {"placement", FLAG_FILE, "any JSON with a \"placement\", such as that of solve --json",
     .required = true},
    {0},
};

static const char *const examples[] = {
    "placectl evaluate --topology net.json --demand today.csv --placement plan.json",
    "placectl evaluate --topology net.json --demand today.csv --placement - --routing on-path",
    NULL,
};

const struct command evaluate_command = {
    "evaluate",
    "Score a placement on a network and its demand",
    .description = "A placement that breaks a capacity, the budget or a rule is scored as it is, "
                   "with a warning.",
    .flags = {topology_file_flags, study_flags, placement_flags, model_flags, budget_flags,
              topology_option_flags, json_flags},
    .examples = examples,
    .run = run,
};
