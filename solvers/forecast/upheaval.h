/* Notices when the popular names have been replaced all at once. */
#pragma once

#include "solvers/forecast/sample.h"

/* The first step after the latest upheaval; 0 if there has been none. */
size_t upheaval_find(const struct sample *sample);
