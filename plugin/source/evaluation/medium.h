#pragma once

#include "analysis/state_equation.h"
#include "green/mode_system.h"
#include "spectral/space.h"

// What the grid makes of a left-hand side whose coefficients vary. All of it is collective.
namespace tgm
{
// Throws ProblemError, with the place, for a speed that is not positive, a conductivity that is
// negative, or a coefficient that is not finite or divides by 0.
void check_medium(const StateEquation &equation, const Space &space);

// For a propagator that cannot be summed: the coefficient to blame, with a remedy. It may be empty.
std::string describe_steepest_coefficient(const StateEquation &equation, const Space &space);

// The peak memory, on all ranks together, while coefficients that may jump are averaged.
double bytes_of_averaging(const StateEquation &equation);

// The largest value of an expression that holds no field.
double largest_value(const Expr &e, const Space &space);

// Puts each dx(a*dx(u)) into a form that damps the grid's shortest wave too. With stencils, that is
// a sum of fluxes between pairs of points, each with the mean of a at the two. Where a is given
// on the links between the points, it is PairFluxes.
void tighten_fluxes(StateEquation &equation, const Space &space, Discretisation discretisation);

// The left-hand side with its coefficients held fixed: first at their means, and then at the values
// of each point where one of them is least or largest. With coefficients on links, the means are
// left out.
std::vector<StateEquation> frozen_equations(const StateEquation &equation, const Space &space);

// Their blocks, for some waves from the longest to the shortest that the discretisation sees.
std::vector<ModeSystem> sample_modes(const std::vector<StateEquation> &frozen,
                                     Discretisation discretisation);
} // namespace tgm
