/*
 * A plan numbers its own names: the placed ones first, most requested first, so that max_routes is
 * a cut in that order; then those that only a table's history or a candidate mentions. A table
 * whose contents are as they were keeps its version, its order and its history, so that its
 * document stays the same to the byte.
 */
#include "solvers/planning/seal.h"

#include <string.h>

#include "solvers/base/rank.h"
#include "solvers/planning/drains.h"
#include "solvers/planning/succession.h"

enum {
    HISTORY_VERSIONS = 16,
    /* A history is not kept past the size of its table, unless it is as small as this. */
    HISTORY_ITEMS = 512,
    APPRAISAL_SLICES = 16,
};

struct sealing {
    const struct workspace *workspace;
    const struct problem *problem;
    const struct placement *placement;
    struct plan *plan;
    struct names *names;
    uint32_t placed;      /* the names with a copy */
    uint32_t *name_of;    /* by content; NO_ID until it has one */
    uint32_t *content_of; /* by placed name */
    struct heap *copies;  /* by node, as plain lists; `id` is the name */
    size_t *first_saving; /* by placed name */
    double *savings;      /* for each of its holders */
    uint64_t *size_here;  /* by placed name; all 0 between tables */
    bool changed;
};

static uint32_t name_content(struct sealing *sealing, uint32_t content)
{
    if (sealing->name_of[content] == NO_ID) {
        const char *text = sealing->problem->contents[content].name;
        sealing->name_of[content] = names_intern(sealing->names, text, strlen(text));
    }
    return sealing->name_of[content];
}

/* An earlier plan's name, in this one. */
static uint32_t adopt(struct sealing *sealing, const struct precedent *precedent, uint32_t name)
{
    if (precedent->content_of[name] != NO_ID) {
        return name_content(sealing, precedent->content_of[name]);
    }
    const struct names *names = precedent->plan->names;
    return names_intern(sealing->names, names_text(names, name), names_length(names, name));
}

/* Without demand, the source's order stands, and what it lacks comes last. */
static double *popularity(const struct sealing *sealing)
{
    const struct problem *problem = sealing->problem;
    const struct precedent *source = &sealing->workspace->source;
    double *values = NEW_ARRAY(double, problem->content_count);
    for (uint32_t c = 0; c < problem->content_count; c++) {
        values[c] = problem->contents[c].weight / problem->contents[c].request_weight;
    }
    for (uint32_t name = 0; source->plan && name < source->plan->name_count; name++) {
        if (!sealing->workspace->scored && source->content_of[name] != NO_ID) {
            values[source->content_of[name]] = source->plan->name_count - name;
        }
    }
    return values;
}

static void name_placed(struct sealing *sealing)
{
    uint32_t content_count = sealing->problem->content_count;
    double *values = popularity(sealing);
    struct ranked *order = NEW_ARRAY(struct ranked, content_count);
    sealing->name_of = NEW_ARRAY(uint32_t, content_count);
    for (uint32_t c = 0; c < content_count; c++) {
        sealing->name_of[c] = NO_ID;
        if (sealing->placement->holders[c].count > 0) {
            order[sealing->placed++] = (struct ranked){.value = values[c], .id = c};
        }
    }
    ranked_sort(order, sealing->placed);
    sealing->content_of = NEW_ARRAY(uint32_t, sealing->placed);
    for (uint32_t i = 0; i < sealing->placed; i++) {
        sealing->content_of[name_content(sealing, order[i].id)] = order[i].id;
    }
    free(order);
    free(values);
}

/* The copies on other nodes were added last. They are on their way out or serve nobody, so they
 * take nothing from the value of these. */
static uint32_t active_holders(const struct sealing *sealing, uint32_t content)
{
    const struct holders *holders = &sealing->placement->holders[content];
    const struct node *nodes = sealing->problem->topology->nodes;
    uint32_t count = holders->count;
    while (count > 0 && nodes[holders->nodes[count - 1]].state != NODE_ACTIVE) {
        count--;
    }
    return count;
}

static void appraise_slice(void *data, size_t slice, unsigned worker)
{
    (void)worker;
    struct sealing *sealing = data;
    for (size_t name = slice; name < sealing->placed; name += APPRAISAL_SLICES) {
        uint32_t content = sealing->content_of[name];
        const struct holders *holders = &sealing->placement->holders[content];
        evaluate_savings(sealing->problem, content, holders->nodes,
                         active_holders(sealing, content),
                         &sealing->savings[sealing->first_saving[name]]);
    }
}

static void list_copies(struct sealing *sealing)
{
    const struct holders *holders = sealing->placement->holders;
    sealing->savings = NEW_ARRAY(double, sealing->placement->copy_count);
    sealing->first_saving = NEW_ARRAY(size_t, (size_t)sealing->placed + 1);
    for (uint32_t name = 0; name < sealing->placed; name++) {
        sealing->first_saving[name + 1] =
            sealing->first_saving[name] + holders[sealing->content_of[name]].count;
    }
    if (sealing->workspace->scored) {
        workers_run(sealing->workspace->situation->workers, APPRAISAL_SLICES, appraise_slice,
                    sealing);
    }
    sealing->copies = NEW_ARRAY(struct heap, sealing->problem->topology->node_count);
    for (uint32_t name = 0; name < sealing->placed; name++) {
        const struct holders *own = &holders[sealing->content_of[name]];
        for (uint32_t i = 0; i < own->count; i++) {
            double saving = sealing->savings[sealing->first_saving[name] + i];
            VECTOR_PUSH(&sealing->copies[own->nodes[i]], (struct ranked){saving, name, 0});
        }
    }
}

/* Without demand, a table keeps the order that it had in the source. */
static void value_by_source(struct sealing *sealing, uint32_t node)
{
    const struct precedent *source = &sealing->workspace->source;
    const struct table *table = precedent_table(source, node);
    struct heap *copies = &sealing->copies[node];
    uint64_t *place = sealing->size_here;
    for (size_t i = 0; table && i < table->cache.count; i++) {
        uint32_t name = sealing->name_of[source->content_of[table->cache.items[i].name]];
        if (name < sealing->placed) {
            place[name] = i + 1;
        }
    }
    for (size_t i = 0; i < copies->count; i++) {
        copies->items[i].value = -(double)place[copies->items[i].id];
    }
    for (size_t i = 0; table && i < table->cache.count; i++) {
        uint32_t name = sealing->name_of[source->content_of[table->cache.items[i].name]];
        if (name < sealing->placed) {
            place[name] = 0;
        }
    }
}

static void fill_active(struct sealing *sealing, uint32_t node, struct table *table)
{
    struct heap *copies = &sealing->copies[node];
    if (copies->count == 0) {
        return;
    }
    if (!sealing->workspace->scored) {
        value_by_source(sealing, node);
    }
    ranked_sort(copies->items, copies->count);
    table->cache.items = NEW_ARRAY(struct item, copies->count);
    for (size_t i = 0; i < copies->count; i++) {
        uint32_t content = sealing->content_of[copies->items[i].id];
        uint64_t size = sealing->problem->contents[content].size;
        table->cache.items[table->cache.count++] = (struct item){copies->items[i].id, size};
        if (sealing->workspace->scored && !problem_is_pinned(sealing->problem, content, node)) {
            table->least_saving = fmin(table->least_saving, copies->items[i].value / (double)size);
        }
    }
}

static struct item_list adopt_list(struct sealing *sealing, const struct item_list *list)
{
    struct item_list own = {NEW_ARRAY(struct item, list->count), list->count, list->count};
    for (size_t i = 0; i < list->count; i++) {
        uint32_t name = adopt(sealing, &sealing->workspace->in_force, list->items[i].name);
        own.items[i] = (struct item){name, list->items[i].size};
    }
    return own;
}

/* What undoes the change from `before` to `after`. Counts the copies that came and went. */
static struct item_list find_undo(struct sealing *sealing, const struct item_list *before,
                                  const struct item_list *after)
{
    struct item_list undo = {0};
    for (size_t i = 0; i < after->count; i++) {
        sealing->size_here[after->items[i].name] = after->items[i].size;
    }
    for (size_t i = 0; i < before->count; i++) {
        struct item old = before->items[i];
        uint64_t size = old.name < sealing->placed ? sealing->size_here[old.name] : 0;
        if (size != old.size) {
            VECTOR_PUSH(&undo, old);
        }
        if (size == 0) {
            sealing->plan->changes.removed++;
        } else {
            sealing->size_here[old.name] = 0;
        }
    }
    for (size_t i = 0; i < after->count; i++) {
        uint32_t name = after->items[i].name;
        if (sealing->size_here[name] != 0) {
            sealing->size_here[name] = 0;
            sealing->plan->changes.added++;
            VECTOR_PUSH(&undo, (struct item){name, 0});
        }
    }
    return undo;
}

static void inherit_history(struct sealing *sealing, struct table *table, const struct table *old)
{
    size_t limit = table->cache.count > HISTORY_ITEMS ? table->cache.count : HISTORY_ITEMS;
    size_t total = table->history.count > 0 ? table->history.items[0].before.count : 0;
    for (size_t i = 0; i < old->history.count && table->history.count < HISTORY_VERSIONS; i++) {
        const struct table_undo *undo = &old->history.items[i];
        total += undo->before.count;
        if (total > limit && table->history.count > 0) {
            break;
        }
        struct table_undo own = {undo->version, adopt_list(sealing, &undo->before)};
        VECTOR_PUSH(&table->history, own);
    }
}

static void set_version(struct sealing *sealing, struct table *table, const struct table *old)
{
    table->version = sealing->workspace->version;
    if (!old) {
        sealing->plan->changes.added += table->cache.count;
        sealing->changed = true;
        return;
    }
    struct item_list before = adopt_list(sealing, &old->cache);
    struct item_list undo = find_undo(sealing, &before, &table->cache);
    bool same_unit =
        sealing->plan->topology->unit == sealing->workspace->in_force.plan->topology->unit;
    if (undo.count == 0 && table->capacity == old->capacity && same_unit) {
        table->version = old->version;
        free(table->cache.items);
        table->cache = before;
    } else {
        sealing->changed = true;
        free(before.items);
        VECTOR_PUSH(&table->history, (struct table_undo){old->version, undo});
    }
    inherit_history(sealing, table, old);
}

static bool same_waits(const struct table *table, const struct table *old)
{
    if (!old || !old->waits || old->cache.count != table->cache.count) {
        return false;
    }
    for (size_t i = 0; i < table->cache.count; i++) {
        struct drain_wait now = table->waits[i];
        struct drain_wait then = old->waits[i];
        if (now.reason != then.reason || now.replacement != then.replacement ||
            now.version != then.version) {
            return false;
        }
    }
    return true;
}

static void make_table(struct sealing *sealing, uint32_t node, const struct remnant *remnant)
{
    const struct workspace *workspace = sealing->workspace;
    const struct node *described = &workspace->topology->nodes[node];
    const struct table *old = precedent_table(&workspace->in_force, node);
    struct table *table = &sealing->plan->tables[node];
    table->capacity = described->capacity;
    table->reserved = workspace->reserved[node];
    table->least_saving = NAN;
    if (described->state == NODE_ACTIVE) {
        fill_active(sealing, node, table);
    } else {
        table->cache = adopt_list(sealing, &remnant->cache);
    }
    for (size_t i = 0; i < table->cache.count; i++) {
        table->used += table->cache.items[i].size;
    }
    set_version(sealing, table, old);
    if (described->state == NODE_DRAINING) {
        table->drain_started = remnant->drain_started;
        table->waits = NEW_ARRAY(struct drain_wait, remnant->waits.count);
        for (size_t i = 0; i < remnant->waits.count; i++) {
            table->waits[i] = remnant->waits.items[i];
        }
        /* The plan in force decides when a drain is next looked at, so it must be current. */
        sealing->changed |=
            !same_waits(table, old) ||
            (table->cache.count > 0 &&
             (table->drain_started != old->drain_started ||
              workspace->in_force.plan->drain_timeout_s != workspace->policy->drain_timeout_s));
    }
}

static void add_entrants(struct sealing *sealing, const struct contest *contest)
{
    const struct problem *problem = sealing->problem;
    for (size_t i = 0; i < contest->entrant_count; i++) {
        for (uint32_t c = 0; c < problem->content_count; c++) {
            if (contest->entrants[i].placement->holders[c].count > 0) {
                name_content(sealing, c);
            }
        }
    }
    for (size_t i = 0; i < contest->entrant_count; i++) {
        const struct entrant *entrant = &contest->entrants[i];
        struct candidate candidate = {
            .solver = mem_string(entrant->solver->name),
            .metrics = entrant->metrics,
            .lower_bound = fmin(contest->lower_bound, contest->least_cost),
            .fill_cost = entrant->fill_cost,
            .seconds = entrant->seconds,
            .cut_short = entrant->cut_short,
            .copies = NEW_ARRAY(uint32_t, names_count(sealing->names)),
        };
        for (uint32_t c = 0; c < problem->content_count; c++) {
            if (entrant->placement->holders[c].count > 0) {
                candidate.copies[sealing->name_of[c]] = entrant->placement->holders[c].count;
            }
        }
        VECTOR_PUSH(&sealing->plan->candidates, candidate);
    }
    sealing->plan->solver = mem_string(contest->winner->solver->name);
}

static void inherit_candidates(struct sealing *sealing, const struct precedent *source)
{
    const struct plan *old = source->plan;
    uint32_t *name_now = NEW_ARRAY(uint32_t, old->name_count);
    for (uint32_t name = 0; name < old->name_count; name++) {
        bool wanted = false;
        for (size_t i = 0; i < old->candidates.count; i++) {
            wanted |= old->candidates.items[i].copies[name] > 0;
        }
        name_now[name] = wanted ? adopt(sealing, source, name) : NO_ID;
    }
    for (size_t i = 0; i < old->candidates.count; i++) {
        struct candidate candidate = old->candidates.items[i];
        candidate.solver = mem_string(candidate.solver);
        candidate.copies = NEW_ARRAY(uint32_t, names_count(sealing->names));
        for (uint32_t name = 0; name < old->name_count; name++) {
            if (name_now[name] != NO_ID) {
                candidate.copies[name_now[name]] = old->candidates.items[i].copies[name];
            }
        }
        VECTOR_PUSH(&sealing->plan->candidates, candidate);
    }
    sealing->plan->solver = mem_string(old->solver);
    free(name_now);
}

static void score(struct sealing *sealing, const struct contest *contest)
{
    struct plan *plan = sealing->plan;
    double *hits = NEW_ARRAY(double, plan->topology->node_count);
    plan->metrics = evaluate(sealing->placement, hits, sealing->workspace->situation->workers);
    /* Copies on a draining node serve, though no solver may count on them. */
    plan->lower_bound = fmin(contest->lower_bound, plan->metrics.mean_cost);
    for (uint32_t v = 0; v < plan->topology->node_count; v++) {
        plan->tables[v].hits = hits[v];
        plan->tables[v].shadow_price = contest->shadow_prices ? contest->shadow_prices[v] : NAN;
    }
    free(hits);
}

static void make_tables(struct sealing *sealing, const struct draft *draft)
{
    const struct workspace *workspace = sealing->workspace;
    const struct precedent *in_force = &workspace->in_force;
    uint32_t node_count = workspace->topology->node_count;
    struct remnant *remnants = remnants_new(workspace, draft->placement, draft->goal);
    for (uint32_t v = 0; v < node_count; v++) {
        for (size_t i = 0; i < remnants[v].cache.count; i++) {
            placement_append(draft->placement,
                             in_force->content_of[remnants[v].cache.items[i].name], v);
        }
    }
    name_placed(sealing);
    list_copies(sealing);
    sealing->size_here = NEW_ARRAY(uint64_t, sealing->placed);
    for (uint32_t v = 0; v < node_count; v++) {
        make_table(sealing, v, &remnants[v]);
        sealing->plan->tables[v].fill_spent = draft->allowances[v].spent;
        free(sealing->copies[v].items);
    }
    for (uint32_t v = 0; in_force->plan && v < in_force->plan->topology->node_count; v++) {
        if (in_force->node_now[v] == NO_ID) {
            sealing->plan->changes.removed += in_force->plan->tables[v].cache.count;
        }
    }
    remnants_free(remnants, node_count);
}

struct plan *seal(const struct workspace *workspace, const struct draft *draft, bool *changed)
{
    struct plan *plan = succession_start(workspace, draft->cause);
    struct sealing sealing = {
        .workspace = workspace,
        .problem = workspace->problem,
        .placement = draft->placement,
        .plan = plan,
        .names = names_new(),
    };
    plan->names = sealing.names;
    make_tables(&sealing, draft);
    if (draft->contest->entrant_count > 0) {
        add_entrants(&sealing, draft->contest);
    } else {
        inherit_candidates(&sealing, &workspace->source);
    }
    if (workspace->scored || !workspace->source.plan) {
        score(&sealing, draft->contest);
    } else {
        succession_inherit_scores(plan, &workspace->source);
    }
    *changed = succession_finish(workspace, plan, sealing.changed || draft->cause == PLAN_RESTORED);
    free(sealing.name_of);
    free(sealing.content_of);
    free(sealing.copies);
    free(sealing.first_saving);
    free(sealing.savings);
    free(sealing.size_here);
    return plan;
}
