#include "solvers/model/problem.h"

#include <string.h>

#include "solvers/base/rank.h"
#include "solvers/model/rules.h"

const char *const objective_names[] = {"requests", "bytes", NULL};

struct problem_settings problem_defaults(void)
{
    return (struct problem_settings){
        .routing = {ROUTING_NEAREST, NO_HOP_LIMIT},
        .objective = OBJECTIVE_REQUESTS,
        .budget = NO_BUDGET,
    };
}

static uint64_t live_capacity(const struct topology *topology)
{
    uint64_t total = 0;
    for (uint32_t v = 0; v < topology->node_count && total < AMOUNT_MAX; v++) {
        total += topology->nodes[v].state == NODE_ACTIVE ? topology->nodes[v].capacity : 0;
    }
    return total < AMOUNT_MAX ? total : AMOUNT_MAX;
}

static void set_limits(struct problem *problem, const struct problem_settings *settings)
{
    const struct topology *topology = problem->topology;
    problem->budget = settings->resize && settings->budget == NO_BUDGET ? live_capacity(topology)
                                                                        : settings->budget;
    problem->room = POOL_ARRAY(&problem->pool, uint64_t, topology->node_count);
    problem->caches = POOL_ARRAY(&problem->pool, uint32_t, topology->node_count);
    for (uint32_t v = 0; v < topology->node_count; v++) {
        const struct node *node = &topology->nodes[v];
        uint64_t reserved = settings->reserved ? settings->reserved[v] : 0;
        if (node->capacity > 0 && node->state == NODE_ACTIVE) {
            uint64_t unreserved = node->capacity > reserved ? node->capacity - reserved : 0;
            problem->room[v] = settings->resize ? problem->budget : unreserved;
        }
        problem->caches[topology->id_rank[v]] = v;
    }
    for (uint32_t rank = 0; rank < topology->node_count; rank++) {
        if (problem->room[problem->caches[rank]] > 0) {
            problem->caches[problem->cache_count++] = problem->caches[rank];
        }
    }
}

static void find_cache_tree(void *data, size_t node, unsigned worker)
{
    (void)worker;
    struct problem *problem = data;
    if (node_has_live_cache(&problem->topology->nodes[node])) {
        problem->toward[node] = paths_toward(problem->network->paths, (uint32_t)node);
    }
}

static void find_trees(struct problem *problem, struct workers *workers)
{
    const struct topology *topology = problem->topology;
    problem->toward = POOL_ARRAY(&problem->pool, const struct path_tree *, topology->node_count);
    if (problem->routing.kind == ROUTING_NEAREST) {
        workers_run(workers, topology->node_count, find_cache_tree, problem);
    }
    for (uint32_t i = 0; i < topology->origin_count; i++) {
        problem->toward[topology->origins[i].node] = network_origin_tree(problem->network, i);
    }
}

double demand_median_size(const struct demand *demand)
{
    struct ranked *sizes = NEW_ARRAY(struct ranked, demand->name_count);
    size_t count = 0;
    for (uint32_t name = 0; name < demand->name_count; name++) {
        if (demand->sizes[name] > 0) {
            sizes[count++] = (struct ranked){.value = (double)demand->sizes[name], .id = name};
        }
    }
    ranked_sort(sizes, count);
    double median = count ? (sizes[count / 2].value + sizes[(count - 1) / 2].value) / 2 : 1;
    free(sizes);
    return median;
}

/* Demand that is left out for one reason. */
struct omission {
    size_t count;
    double requests;
    const char *name; /* the first, as an example */
    uint32_t router;
};

static void omit(struct omission *omission, const char *name, struct demand_entry entry)
{
    if (omission->count++ == 0) {
        omission->name = name;
        omission->router = entry.router;
    }
    omission->requests += entry.requests;
}

/* What the contents are made from: the demand's names, then the pinned names that it lacks. */
struct survey {
    const struct demand *demand;
    double unknown_size; /* what a content of unknown size weighs under OBJECTIVE_BYTES */
    struct content *contents;
    struct omission no_origin, no_path, no_size;
};

static struct content describe(const struct problem *problem, const struct survey *survey,
                               const char *name, uint64_t bytes)
{
    double weighed = bytes > 0 ? (double)bytes : survey->unknown_size;
    return (struct content){
        .name = name,
        .prefix = network_prefix(problem->network, name, strlen(name)),
        .size = problem->topology->unit == UNIT_BYTES ? bytes : 1,
        .request_weight = problem->objective == OBJECTIVE_BYTES ? weighed : 1,
    };
}

static struct content survey_name(struct problem *problem, struct survey *survey, uint32_t name)
{
    const struct demand *demand = survey->demand;
    struct content content =
        describe(problem, survey, names_text(demand->names, name), demand->sizes[name]);
    for (size_t i = demand->first[name]; i < demand->first[name + 1]; i++) {
        struct demand_entry entry = demand->entries[i];
        if (network_origin(problem->network, content.prefix, entry.router) == NO_ID) {
            omit(content.prefix == NO_ID ? &survey->no_origin : &survey->no_path, content.name,
                 entry);
        } else {
            content.entry_count++;
            content.weight += entry.requests * content.request_weight;
        }
    }
    if (content.size == 0 && content.entry_count > 0) {
        omit(&survey->no_size, content.name, (struct demand_entry){0});
    }
    problem->entry_count += content.entry_count;
    return content;
}

static void warn_of_omissions(struct problem *problem, const struct survey *survey)
{
    if (survey->no_origin.count > 0) {
        warnings_add(&problem->warnings,
                     "%.0f requests are left out because no origin has a prefix of their name, "
                     "such as \"%.200s\"; add an origin",
                     survey->no_origin.requests, survey->no_origin.name);
    }
    if (survey->no_path.count > 0) {
        warnings_add(&problem->warnings,
                     "%.0f requests are left out because their origin is unreachable: there is no "
                     "path, for example, from \"%s\" to the origin of \"%.200s\"",
                     survey->no_path.requests, problem->topology->nodes[survey->no_path.router].id,
                     survey->no_path.name);
    }
    if (survey->no_size.count > 0) {
        warnings_add(&problem->warnings,
                     "contents of unknown size are not placed: %zu, such as \"%.200s\"; report "
                     "their sizes",
                     survey->no_size.count, survey->no_size.name);
    }
}

struct sort_key {
    double weight;
    const char *name;
    uint32_t index;
};

static int compare_keys(const void *a, const void *b)
{
    const struct sort_key *first = a;
    const struct sort_key *second = b;
    if (first->weight != second->weight) {
        return first->weight > second->weight ? -1 : 1;
    }
    return strcmp(first->name, second->name);
}

static void take_entries(struct problem *problem, const struct demand *demand, uint32_t name,
                         struct entry *entries, double request_weight, uint32_t prefix)
{
    for (size_t i = demand->first[name]; i < demand->first[name + 1]; i++) {
        struct demand_entry given = demand->entries[i];
        uint32_t origin = network_origin(problem->network, prefix, given.router);
        if (origin != NO_ID) {
            *entries = (struct entry){given.router, origin, given.requests * request_weight};
            problem->no_cache_total += entries->weight * entry_miss_cost(problem, entries);
            entries++;
        }
    }
}

/* The order depends on nothing but weights and names, so neither does a solver's result. */
static void lay_out_contents(struct problem *problem, const struct survey *survey)
{
    uint32_t count = problem->content_count;
    struct sort_key *keys = NEW_ARRAY(struct sort_key, count);
    for (uint32_t i = 0; i < count; i++) {
        keys[i] = (struct sort_key){survey->contents[i].weight, survey->contents[i].name, i};
    }
    qsort(keys, count, sizeof *keys, compare_keys);

    problem->contents = POOL_ARRAY(&problem->pool, struct content, count);
    problem->content_of_name = POOL_ARRAY(&problem->pool, uint32_t, count);
    struct entry *entries = POOL_ARRAY(&problem->pool, struct entry, problem->entry_count);
    for (uint32_t c = 0; c < count; c++) {
        struct content *content = &problem->contents[c];
        *content = survey->contents[keys[c].index];
        content->entries = entries;
        if (content->entry_count > 0) {
            take_entries(problem, survey->demand, keys[c].index, entries, content->request_weight,
                         content->prefix);
        }
        entries += content->entry_count;
        problem->total_weight += content->weight;
        problem->content_of_name[keys[c].index] = c;
    }
    free(keys);
}

static void make_contents(struct problem *problem, const struct demand *demand)
{
    problem->content_count = demand->name_count + names_count(problem->unrequested);
    struct survey survey = {
        .demand = demand,
        .unknown_size = problem->objective == OBJECTIVE_BYTES ? demand_median_size(demand) : 1,
        .contents = NEW_ARRAY(struct content, problem->content_count),
    };
    for (uint32_t name = 0; name < demand->name_count; name++) {
        survey.contents[name] = survey_name(problem, &survey, name);
    }
    for (uint32_t i = demand->name_count; i < problem->content_count; i++) {
        const char *name = names_text(problem->unrequested, i - demand->name_count);
        survey.contents[i] = describe(problem, &survey, name, 0);
    }
    warn_of_omissions(problem, &survey);
    lay_out_contents(problem, &survey);
    free(survey.contents);
}

struct problem *problem_new(const struct network *network, const struct demand *demand,
                            const struct problem_settings *settings, struct workers *workers)
{
    struct problem *problem = NEW(struct problem);
    problem->network = network_retain(network);
    problem->topology = network->topology;
    problem->routing = settings->routing;
    problem->objective = settings->objective;
    problem->resize = settings->resize;
    problem->names = names_retain(demand->names);
    problem->unrequested = names_new();
    for (size_t i = 0; i < settings->rule_count; i++) {
        const struct rule *rule = &settings->rules[i];
        size_t length = strlen(rule->text);
        if (rule->kind == RULE_PIN && names_find(demand->names, rule->text, length) == NO_ID) {
            names_intern(problem->unrequested, rule->text, length);
        }
    }
    set_limits(problem, settings);
    find_trees(problem, workers);
    make_contents(problem, demand);
    rules_compile(problem, settings->rules, settings->rule_count);
    return problem;
}

void problem_free(struct problem *problem)
{
    if (!problem) {
        return;
    }
    network_release(problem->network);
    names_release(problem->names);
    names_release(problem->unrequested);
    warnings_free(&problem->warnings);
    pool_free(&problem->pool);
    free(problem->excluded);
    free(problem->pins);
    free(problem);
}

uint32_t problem_find(const struct problem *problem, const char *name, size_t length)
{
    uint32_t id = names_find(problem->names, name, length);
    if (id != NO_ID) {
        return problem->content_of_name[id];
    }
    id = names_find(problem->unrequested, name, length);
    return id == NO_ID ? NO_ID : problem->content_of_name[names_count(problem->names) + id];
}

bool problem_is_pinned(const struct problem *problem, uint32_t content, uint32_t node)
{
    struct copy copy = {content, node};
    return problem->pin_count > 0 &&
           bsearch(&copy, problem->pins, problem->pin_count, sizeof copy, copy_compare);
}
