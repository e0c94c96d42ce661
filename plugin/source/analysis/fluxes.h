#pragma once

#include "model/problem.h"

namespace tgm
{
// One row of an equation as 0 = rest + div(flux + inner_flux) + point sources, with no second
// derivative of a field in any of them.
struct DivergenceForm
{
  Expr rest = constant(0);
  // Nothing of it passes a boundary that has no condition.
  std::array<Expr, 3> flux = {constant(0), constant(0), constant(0)};
  // What may jump, and so cannot be differentiated, but means nothing at the boundary.
  std::array<Expr, 3> inner_flux = {constant(0), constant(0), constant(0)};
  Expr point_sources = constant(0);
};

// Whether a field has no time derivative, and a lower degree than the row's own.
bool is_pressure_of(unsigned field, unsigned row, const Problem &problem);

// The flux takes the outer derivative of each term of second order, and a pressure's gradient.
// Throws InputError.
DivergenceForm divergence_form(const Expr &residual, unsigned row, const Problem &problem);
} // namespace tgm
