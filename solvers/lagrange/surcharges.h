/* What a copy costs apart from its room: its fill, or infinity where it may not go. */
#pragma once

#include "solvers/lagrange/instance.h"

/* Makes the instance's rows for surcharges, once its items are listed. */
void surcharges_prepare(struct instance *instance);

/* A row of the item's surcharges, in `scratch` or the instance. Sizes are compared in single
 * precision, so a copy that is too large by a hair may pass; its room is counted exactly later. */
const float *surcharges_of(const struct instance *instance, uint32_t item, float *scratch);

/* One of them, for a cache where the item may go. */
float surcharge_at(const struct instance *instance, uint32_t item, uint32_t cache);
