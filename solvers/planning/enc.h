/* The expected number of copies (ENC) of a content, as one router sees it. */
#pragma once

#include "solvers/planning/plan.h"

struct enc_branch {
    uint32_t neighbour;
    uint32_t copies;
};

/* Start it zeroed, use it for any number of names, and free `downstream.items`. */
struct enc {
    uint32_t copies; /* here, and at nodes whose path toward their origin passes through here */
    VECTOR(struct enc_branch) downstream; /* the latter, by the neighbour they lie behind */
};

void plan_enc(const struct plan *plan, uint32_t router, uint32_t name, struct enc *enc);
