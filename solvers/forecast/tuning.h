/* Chooses the blend that would have forecast the recent past best. */
#pragma once

#include "solvers/forecast/blend.h"
#include "solvers/forecast/sample.h"

struct blend blend_tune(const struct sample *sample);
