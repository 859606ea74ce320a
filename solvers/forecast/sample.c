#include "solvers/forecast/sample.h"

#include <math.h>

#include "solvers/base/hash.h"
#include "solvers/forecast/walk.h"

enum {
    SAMPLED_NAMES = 1000
};

/* In multiples of the margin: a name this popular is placed whatever the error. */
#define SAFELY_PLACED 10.0

/* The estimate from which a name is sure to be sampled; below it, its chance is in proportion. */
static double sampling_threshold(const double *rough, uint32_t name_count, double total)
{
    double threshold = total / SAMPLED_NAMES;
    for (int pass = 0; pass < 4; pass++) {
        double expected = 0;
        for (uint32_t name = 0; name < name_count; name++) {
            expected += fmin(rough[name] / threshold, 1);
        }
        threshold *= expected / SAMPLED_NAMES;
    }
    return threshold;
}

static void add_count(float *sum, double count)
{
    *sum = (float)fmin(*sum + count, 1e30);
}

/* A router's group is its number modulo the number of groups; `hash` picks one. */
static struct sampled_name take_name(const struct history *history, const struct walk *walk,
                                     uint32_t hash)
{
    uint32_t group_count = (history->router_count + GROUP_SIZE - 1) / GROUP_SIZE;
    uint32_t group = hash % group_count;
    struct sampled_name name = {
        .first_step = history->step_of_slice[walk->runs[0].slice],
        .counts = NEW_ARRAY(struct step_counts, history->step_count),
    };
    for (uint32_t router = group; router < history->router_count; router += group_count) {
        name.members[name.member_count++] = history_of(history, router);
    }
    for (const struct run *run = walk->runs; run < walk->runs + walk->run_count; run++) {
        struct step_counts *counts = &name.counts[history->step_of_slice[run->slice]];
        double requests = 0;
        for (size_t i = run->first; i < run->end; i++) {
            struct cell cell = walk->cells.items[i];
            requests += cell.count;
            if (cell.router % group_count == group) {
                add_count(&counts->members[cell.router / group_count], cell.count);
            }
        }
        add_count(&counts->network, requests);
    }
    return name;
}

void sample_start(struct sample *sample, const struct history *history, struct ledger *ledger,
                  const uint32_t *nodes, const double *rough, double margin)
{
    *sample = (struct sample){.history = history};
    uint32_t name_count = names_count(ledger->names);
    double total = 0;
    for (uint32_t name = 0; name < name_count; name++) {
        total += rough[name];
    }
    if (total == 0) {
        return;
    }
    sample->margin = margin / total;
    double threshold = sampling_threshold(rough, name_count, total);
    struct walk walk;
    walk_start(&walk, ledger, 0, nodes);
    for (uint32_t name = 0; name < name_count; name++) {
        uint64_t hash = hash_mix(name + 1);
        double chance = fmin(rough[name] / threshold, 1);
        if (hash_unit(hash) < chance) {
            walk_to(&walk, name);
            struct sampled_name taken = take_name(history, &walk, (uint32_t)hash);
            taken.weight = 1 / chance;
            VECTOR_PUSH(&sample->names, taken);
        }
    }
    walk_end(&walk);
}

void sample_end(struct sample *sample)
{
    for (size_t i = 0; i < sample->names.count; i++) {
        free(sample->names.items[i].counts);
    }
    free(sample->names.items);
}

/* Errors matter where they can change a plan: hardly for names far too rare to be placed, and for
 * the most popular only in proportion to their counts. */
double sample_importance(const struct sample *sample, double share)
{
    double ratio = share / sample->margin;
    return ratio / (ratio + 1) / (1 + ratio / SAFELY_PLACED);
}

static void take_up(double *shares, const struct moment *moment, double count)
{
    double requests = moment->coverage.requests;
    double share = count < requests ? count / requests : 1;
    for (int k = 0; k < MEMORIES; k++) {
        shares[k] += moment->uptake[k] * (share - shares[k]);
    }
}

void recollection_advance(struct recollection *recollection, const struct sample *sample,
                          const struct sampled_name *name, size_t step)
{
    const struct step_counts *counts = &name->counts[step];
    for (size_t m = 0; m < name->member_count; m++) {
        take_up(recollection->own[m], &name->members[m][step], counts->members[m]);
    }
    take_up(recollection->pooled, &sample->history->network[step], counts->network);
}
