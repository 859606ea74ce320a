/* The solver that proves how near optimal its placement is. docs/lagrange.md has the method. */
#pragma once

#include "solvers/solver.h"

extern const struct solver lagrange_solver;
