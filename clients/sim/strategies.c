#include <string.h>

#include "clients/sim/strategy.h"
#include "solvers/base/buffer.h"
#include "solvers/table.h"

extern const struct strategy strategy_none, strategy_lce, strategy_lcd, strategy_mcd, strategy_edge,
    strategy_random, strategy_cl4m, strategy_probcache, strategy_hash, strategy_hash_hybrid,
    strategy_nrr, strategy_pcc, strategy_neighbour, strategy_enc_lcd, strategy_enc_lce,
    strategy_static, strategy_fixed, strategy_controller;

const struct strategy *const strategies[] = {
    &strategy_none,
    &strategy_lce,
    &strategy_lcd,
    &strategy_mcd,
    &strategy_edge,
    &strategy_random,
    &strategy_cl4m,
    &strategy_probcache,
    &strategy_hash,
    &strategy_hash_hybrid,
    &strategy_nrr,
    &strategy_pcc,
    &strategy_neighbour,
    &strategy_enc_lcd,
    &strategy_enc_lce,
    &strategy_static,
    &strategy_fixed,
    &strategy_controller,
    NULL,
};

static void refuse_unknown(const char *text, struct error *err)
{
    struct buffer known = {0};
    for (const struct strategy *const *row = strategies; *row; row++) {
        buffer_printf(&known, "%s%s", known.length ? ", " : "", (*row)->name);
    }
    error_format(err, ERROR_USAGE, "there is no strategy \"%.60s\"; choose from %s", text,
                 known.data);
    buffer_free(&known);
}

const struct strategy *strategy_find(const char *text, const char **argument, struct error *err)
{
    size_t length = strcspn(text, ":");
    *argument = text[length] ? text + length + 1 : NULL;
    for (const struct strategy *const *row = strategies; *row; row++) {
        if (strlen((*row)->name) != length || strncmp((*row)->name, text, length) != 0) {
            continue;
        }
        if (*argument && !(*row)->takes_solver) {
            error_format(err, ERROR_USAGE, "the strategy %s takes nothing after a colon",
                         (*row)->name);
            return NULL;
        }
        if (*argument && !solver_find(*argument, err)) {
            err->kind = ERROR_USAGE;
            return NULL;
        }
        return *row;
    }
    refuse_unknown(text, err);
    return NULL;
}
