/* A topology within a stored plan, whose version covers this form too. */
#pragma once

#include "solvers/base/bytes.h"
#include "solvers/model/topology.h"

void topology_put(struct buffer *out, const struct topology *topology);
/* Finished; or NULL, with `in` failed. */
const struct topology *topology_get(struct bytes_reader *in);

/* Whether both describe the same network, in the same order. */
bool topology_equal(const struct topology *a, const struct topology *b);
