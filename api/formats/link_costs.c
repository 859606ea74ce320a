/*
 * A link costs 1, or what one of its attributes says, or the time that light in fibre takes along
 * the great circle between its ends. Real maps lack a figure here and there. Such links get the
 * median of the others, which keeps them from becoming either short cuts or barriers.
 */
#include <math.h>

#include "api/formats/draft.h"

#define EARTH_RADIUS_KM 6371.0
#define FIBRE_KM_PER_MS 200.0

static const struct {
    const char *name;
    double per_second;
} delay_units[] = {{"ms", 1e3}, {"us", 1e6}, {"\u00B5s", 1e6}, {"ns", 1e9}, {"s", 1}};

bool cost_parse(struct span text, enum decimal_mark mark, double *cost, struct error *err)
{
    struct span number = span_trim(text);
    double per_second = 1e3;
    for (size_t i = 0; i < LENGTH_OF(delay_units); i++) {
        size_t length = strlen(delay_units[i].name);
        if (number.length > length &&
            strncasecmp(number.text + number.length - length, delay_units[i].name, length) == 0) {
            number.length -= length;
            per_second = delay_units[i].per_second;
            break;
        }
    }
    if (!number_parse(number, mark, cost, err)) {
        return false;
    }
    *cost = per_second < 1e3 ? *cost * 1e3 : *cost / (per_second / 1e3);
    return (*cost >= 0 && *cost <= COST_MAX) ||
           error_set(err, ERROR_INVALID, "\"%.*s\" is no cost; give a number from 0 to %g",
                     SPAN_SHOWN(text), COST_MAX);
}

/* Remembers what else the user could have chosen, for a later message. */
static void note_choices(struct draft *draft, struct attributes attributes)
{
    const struct attribute *likely = attribute_find(attributes, "weight,latency,delay,metric");
    if (likely && draft->unused_cost.length == 0) {
        buffer_puts(&draft->unused_cost, likely->name);
    }
    struct buffer *choices = &draft->other_choices;
    for (size_t i = choices->length ? attributes.count : 0; i < attributes.count; i++) {
        const char *name = attributes.items[i].name;
        if (strcmp(name, "source") != 0 && strcmp(name, "target") != 0) {
            buffer_printf(choices, "%.40s, ", name);
        }
    }
}

/* Leaves NAN if the link does not say. */
static bool read_cost(struct draft *draft, struct attributes attributes, double *cost,
                      struct error *err)
{
    const struct attribute *found = attribute_find(attributes, draft->cost_attribute);
    if (!found) {
        note_choices(draft, attributes);
        bool optional =
            draft->settings.costing == COSTING_OWN && strcmp(draft->cost_attribute, "cost") == 0;
        *cost = optional ? 1 : NAN;
        return true;
    }
    *cost = found->number;
    return !found->text || cost_parse(span_of(found->text), DECIMAL_USUAL, cost, err) ||
           error_prefix(err, "%s: ", found->name);
}

bool draft_add_link(struct draft *draft, uint32_t source, uint32_t target,
                    struct attributes attributes, struct error *err)
{
    enum costing costing = draft->settings.costing;
    double cost = costing == COSTING_HOPS ? 1 : NAN;
    if ((costing == COSTING_OWN || costing == COSTING_NAMED) &&
        !read_cost(draft, attributes, &cost, err)) {
        const struct node *nodes = draft->topology->nodes;
        return error_prefix(err, "the link from \"%s\" to \"%s\": ", nodes[source].id,
                            nodes[target].id);
    }
    if (isnan(cost) && source != target) {
        VECTOR_PUSH(&draft->uncosted, draft->topology->link_count);
    }
    return topology_add_link(draft->topology, (struct link){source, target, isnan(cost) ? 1 : cost},
                             err);
}

static double delay_between(const struct node *a, const struct node *b)
{
    const double radian = M_PI / 180;
    double north = sin((b->latitude - a->latitude) * radian / 2);
    double east = sin((b->longitude - a->longitude) * radian / 2);
    double haversine =
        north * north + cos(a->latitude * radian) * cos(b->latitude * radian) * east * east;
    double km = 2 * EARTH_RADIUS_KM * asin(sqrt(fmin(fmax(haversine, 0), 1)));
    /* To the microsecond, so that the last bits of one machine's sine decide no path. */
    return round(km / FIBRE_KM_PER_MS * 1e3) / 1e3;
}

static int compare_costs(const void *a, const void *b)
{
    return (*(const double *)a > *(const double *)b) - (*(const double *)a < *(const double *)b);
}

/* NAN if no link has a cost. */
static double median_cost(const struct topology *topology)
{
    double *costs = NEW_ARRAY(double, topology->link_count);
    size_t count = 0;
    for (uint32_t i = 0; i < topology->link_count; i++) {
        const struct link *link = &topology->links[i];
        if (!isnan(link->cost) && link->source != link->target) {
            costs[count++] = link->cost;
        }
    }
    qsort(costs, count, sizeof *costs, compare_costs);
    double median = count > 0 ? costs[count / 2] : NAN;
    free(costs);
    return median;
}

static bool cost_none_known(struct draft *draft, struct error *err)
{
    const char *choices = draft->other_choices.data ? draft->other_choices.data : "";
    if (draft->settings.costing == COSTING_DISTANCE) {
        return error_set(err, ERROR_INVALID,
                         "no link has a latitude and a longitude at both ends; set the link cost "
                         "to hops, or to the name of a link attribute");
    }
    return error_set(err, ERROR_INVALID,
                     "no link has the attribute \"%.60s\"; set the link cost to %shops or distance",
                     draft->cost_attribute, choices);
}

/* Leaves NAN on the links that stay without a cost, and only those in `uncosted`. */
static void measure_distances(struct draft *draft)
{
    size_t left = 0;
    for (size_t i = 0; i < draft->uncosted.count; i++) {
        struct link *link = &draft->topology->links[draft->uncosted.items[i]];
        const struct node *source = &draft->topology->nodes[link->source];
        const struct node *target = &draft->topology->nodes[link->target];
        if (draft->settings.costing == COSTING_DISTANCE && source->located && target->located) {
            link->cost = delay_between(source, target);
        } else {
            link->cost = NAN;
            draft->uncosted.items[left++] = draft->uncosted.items[i];
        }
    }
    draft->uncosted.count = left;
}

bool draft_settle_costs(struct draft *draft, struct error *err)
{
    if (draft->settings.costing == COSTING_OWN && draft->unused_cost.length > 0) {
        warnings_add(draft->warnings,
                     "links without a \"%s\" cost 1; to use their \"%s\", name it as the link cost",
                     draft->cost_attribute, draft->unused_cost.data);
    }
    measure_distances(draft);
    if (draft->uncosted.count == 0) {
        return true;
    }
    double median = median_cost(draft->topology);
    if (isnan(median) && draft->settings.costing != COSTING_OWN) {
        return cost_none_known(draft, err);
    }
    for (size_t i = 0; i < draft->uncosted.count; i++) {
        draft->topology->links[draft->uncosted.items[i]].cost = isnan(median) ? 1 : median;
    }
    if (!isnan(median)) {
        const struct link *first = &draft->topology->links[draft->uncosted.items[0]];
        warnings_add(
            draft->warnings,
            "for want of %.60s, the median cost of %g went to %zu of the links, such as that "
            "from \"%s\" to \"%s\"",
            draft->settings.costing == COSTING_DISTANCE ? "coordinates" : draft->cost_attribute,
            median, draft->uncosted.count, draft->topology->nodes[first->source].id,
            draft->topology->nodes[first->target].id);
    }
    return true;
}
