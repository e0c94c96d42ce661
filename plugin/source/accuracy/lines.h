#pragma once

#include "accuracy/companions.h"

// Estimates from a few lines of the grid, on which the linear part and the known functions are
// solved for again. They cost little beside a run in two or three dimensions.
namespace tgm
{
// Against lines with several times the points. `growth_rate` is that of the linear part. Nothing if
// the lines along some axis cannot be solved.
std::optional<Gap> space_error_on_lines(const Companions &runs, double growth_rate);

// Against the same lines with divided steps. It is for linear problems.
std::optional<Gap> time_error_on_lines(const Companions &runs, const Division &division);
} // namespace tgm
