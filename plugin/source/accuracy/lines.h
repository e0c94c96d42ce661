#pragma once

#include "accuracy/rerun.h"

// Estimates from a few lines of the grid, on which the linear part and the known functions are
// solved for again. They cost next to nothing beside a run in two or three dimensions.
namespace tgm
{
// Against lines with several times the points. `growth_rate` is that of the linear part.
double space_error_on_lines(const Reruns &run, double growth_rate);

// Against the same lines with divided steps. It is for linear problems.
double time_error_on_lines(const Reruns &run, const Division &division);
} // namespace tgm
