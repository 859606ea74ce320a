/* Printing what a simulation found. */
#pragma once

#include "clients/sim/simulation.h"

enum findings_form {
    FINDINGS_TABLE,
    FINDINGS_CSV,
    FINDINGS_JSON,
};

/* `timed` adds each strategy's speed, the one figure that differs from run to run. */
void print_findings(const struct simulation *simulation, const struct findings *findings,
                    enum findings_form form, bool timed);
