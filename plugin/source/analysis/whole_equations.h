#pragma once

#include "model/problem.h"

// Equations as a paper prints them, and how they are split into a left-hand side and a source.
namespace tgm
{
// These throw InputError.

// Adds the unknown names to the scope as its fields, of which there must be one for each equation.
TGM_EXPORT void define_fields_of(const Text &equations, Scope &scope);

// With zero initial and wall values. The parities are the fields'.
TGM_EXPORT Problem problem_of_equations(const Text &equations, const Grid &grid, const Scope &scope,
                                        std::vector<Parity> parities);

// Those of the problem's source, where no term on the left is of a higher order.
std::vector<StiffTerm> find_stiff_terms(const Problem &problem);

// With a multiple of each stiff term taken from both sides. A bound has a real and an imaginary
// part.
Problem stabilised(Problem problem, const std::vector<double> &bounds);
} // namespace tgm
