#pragma once

#include "analysis/state_equation.h"

namespace tgm
{
// sum over the axes a of diffusivities[a] * D_a(u) - decay * u
struct StencilCoefficients
{
  std::array<double, 3> diffusivities{};
  double decay = 0;
};

// Values at this rank's points. With m for them, D_a(u) is m * u_aa, or in flux form (m u_a)_a.
// Without values it is u_aa. With them, the decay must be 0.
struct StencilMedium
{
  Array<double> values;
  bool is_in_flux = false;
};

// A row of the form (d/dt)^order u = (a stencil of u) + gain * source.
struct StencilRow
{
  StencilCoefficients coefficients;
  double gain = 0;
};

// One for each field, if all have that form with the same order, 1 or 2, and a source that is known
// or pointwise. Otherwise it is empty. The operators `wave` and `diffusion` may have a medium.
std::vector<StencilRow> stencil_rows(const StateEquation &equation);

// Whether `fdm` sweeps the grid as a stencil code would. If not, it applies the stencils through
// their Fourier symbols, which gives the same numbers but not the same times.
TGM_EXPORT bool has_stencil_code(const StateEquation &equation);

// Whether a node's value at one point depends on other points.
bool spreads(const Expr &e);

// A row's source, with factors f(t) taken out of such nodes where that can be done.
Expr with_time_outside(const StateEquation &equation, unsigned row);
} // namespace tgm
