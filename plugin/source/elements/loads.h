#pragma once

#include "analysis/state_equation.h"
#include "elements/assembly.h"

namespace tgm::elements
{
// Gives the equation its load and its nonlinear term. What is a product g(x) f(t) is integrated
// once. The mesh must outlive it. It is collective, and throws ProblemError.
void add_loads(const StateEquation &equation, SemiDiscrete &discrete);

// From this rank's own unknowns.
State state_of(const Mesh &mesh, double time, const std::vector<const double *> &owned);

// Where the point sources are at a time.
std::vector<Point> places_of(const std::vector<WeakPointSource> &sources, double time);
} // namespace tgm::elements
