#include "solvers/model/rules.h"

#include <string.h>

static bool has_labels(const struct node *node, const struct rule *rule)
{
    for (size_t i = 0; i < rule->label_count; i++) {
        const char *value = node_label(node, rule->labels[i].key);
        if (!value || strcmp(value, rule->labels[i].value) != 0) {
            return false;
        }
    }
    return true;
}

/* Marks the nodes that the rule chooses. */
static void choose_nodes(struct problem *problem, const struct rule *rule, bool *chosen)
{
    const struct topology *topology = problem->topology;
    const char *kind = rule->kind == RULE_PIN ? "pin" : "exclude";
    bool by_labels = rule->label_count > 0 || rule->router_count == 0;
    bool any = false;
    for (uint32_t v = 0; v < topology->node_count; v++) {
        const struct node *node = &topology->nodes[v];
        chosen[v] = by_labels && node->capacity > 0 && has_labels(node, rule);
        any |= chosen[v];
    }
    if (by_labels && !any) {
        warnings_add(&problem->warnings, "rule %s \"%.200s\" matches no cache", kind, rule->text);
    }
    for (size_t i = 0; i < rule->router_count; i++) {
        uint32_t node = topology_find(topology, rule->routers[i], strlen(rule->routers[i]));
        if (node == NO_ID) {
            warnings_add(&problem->warnings,
                         "rule %s \"%.200s\" names the router \"%s\", which is not in the topology",
                         kind, rule->text, rule->routers[i]);
        } else {
            chosen[node] = true;
        }
    }
}

/* Contents share sets of excluded nodes. A rule moves those that it matches from their set to
 * the union of that set and its own nodes, which is made once. */
static void apply_exclusion(struct problem *problem, const struct rule *rule, const bool *chosen,
                            uint32_t *set_count)
{
    uint32_t node_count = problem->topology->node_count;
    uint32_t *widened = NEW_ARRAY(uint32_t, *set_count);
    size_t length = strlen(rule->text);
    for (uint32_t c = 0; c < problem->content_count; c++) {
        struct content *content = &problem->contents[c];
        if (strncmp(content->name, rule->text, length) != 0) {
            continue;
        }
        if (widened[content->exclusion] == 0) {
            bool *set = POOL_ARRAY(&problem->pool, bool, node_count);
            for (uint32_t v = 0; v < node_count; v++) {
                set[v] = chosen[v] || problem_excludes(problem, c, v);
            }
            problem->excluded = mem_resize(problem->excluded, *set_count + 1, sizeof set);
            problem->excluded[*set_count] = set;
            widened[content->exclusion] = (*set_count)++;
        }
        content->exclusion = widened[content->exclusion];
    }
    free(widened);
}

struct pinning {
    struct names *done; /* the copies pinned so far, as bytes */
    VECTOR(struct copy) pins;
    uint64_t *used;
    uint64_t total_used;
};

static const char *obstacle(const struct problem *problem, const struct pinning *pinning,
                            struct copy pin)
{
    const struct node *node = &problem->topology->nodes[pin.node];
    uint64_t size = problem->contents[pin.content].size;
    if (node->capacity == 0) {
        return "it has no cache";
    }
    if (node->state != NODE_ACTIVE) {
        return node->state == NODE_DOWN ? "it is down" : "it is draining";
    }
    if (problem_excludes(problem, pin.content, pin.node)) {
        return "an exclude rule forbids it";
    }
    if (size == 0) {
        return "its size is unknown";
    }
    if (size > problem->room[pin.node] - pinning->used[pin.node]) {
        return "the capacity is too small";
    }
    return size > problem->budget - pinning->total_used ? "the budget is used up" : NULL;
}

static void apply_pin(struct problem *problem, const struct rule *rule, const bool *chosen,
                      struct pinning *pinning)
{
    struct copy pin = {.content = problem_find(problem, rule->text, strlen(rule->text))};
    for (; pin.node < problem->topology->node_count; pin.node++) {
        if (!chosen[pin.node] || names_find(pinning->done, (char *)&pin, sizeof pin) != NO_ID) {
            continue;
        }
        const char *reason = obstacle(problem, pinning, pin);
        if (reason) {
            warnings_add(&problem->warnings, "rule pin \"%.200s\" cannot be met at \"%s\": %s",
                         rule->text, problem->topology->nodes[pin.node].id, reason);
            continue;
        }
        names_intern(pinning->done, (char *)&pin, sizeof pin);
        VECTOR_PUSH(&pinning->pins, pin);
        pinning->used[pin.node] += problem->contents[pin.content].size;
        pinning->total_used += problem->contents[pin.content].size;
    }
}

int copy_compare(const void *a, const void *b)
{
    const struct copy *first = a;
    const struct copy *second = b;
    if (first->content != second->content) {
        return first->content < second->content ? -1 : 1;
    }
    return (int)first->node - (int)second->node;
}

void rules_compile(struct problem *problem, const struct rule *rules, size_t rule_count)
{
    uint32_t node_count = problem->topology->node_count;
    bool *chosen = NEW_ARRAY(bool, node_count);
    uint32_t set_count = 1; /* set 0 is the empty one, and is never read */
    for (size_t i = 0; i < rule_count; i++) {
        if (rules[i].kind == RULE_EXCLUDE) {
            choose_nodes(problem, &rules[i], chosen);
            apply_exclusion(problem, &rules[i], chosen, &set_count);
        }
    }
    struct pinning pinning = {.done = names_new(), .used = NEW_ARRAY(uint64_t, node_count)};
    VECTOR_RESERVE(&pinning.pins, 1);
    for (size_t i = 0; i < rule_count; i++) {
        if (rules[i].kind == RULE_PIN) {
            choose_nodes(problem, &rules[i], chosen);
            apply_pin(problem, &rules[i], chosen, &pinning);
        }
    }
    qsort(pinning.pins.items, pinning.pins.count, sizeof(struct copy), copy_compare);
    problem->pins = pinning.pins.items;
    problem->pin_count = pinning.pins.count;
    names_release(pinning.done);
    free(pinning.used);
    free(chosen);
}
