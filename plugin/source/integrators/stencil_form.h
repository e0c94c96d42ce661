#pragma once

#include "integrators/methods.h"
#include "integrators/stencil.h"

namespace tgm
{
// A row of the form (d/dt)^order u = (a stencil of u) + gain * source.
struct StencilRow
{
  StencilCoefficients coefficients;
  double gain = 0;
};

// One for each field, if all have that form with the same order, 1 or 2, and a source that is known
// or pointwise. Otherwise it is empty. The operators `wave` and `diffusion` may have a medium.
std::vector<StencilRow> stencil_rows(const CompiledProblem &problem);

// Whether a node's value at one point depends on other points.
bool spreads(const Expr &e);

// A row's source, with factors f(t) taken out of such nodes where that can be done.
Expr with_time_outside(const CompiledProblem &problem, unsigned row);

// Forward Euler or leapfrog on the grid, for a problem that has such rows.
MadeIntegrator make_stencil_integrator(const CompiledProblem &problem, const RunOptions &run,
                                       Discretisation kind, std::string description);
} // namespace tgm
