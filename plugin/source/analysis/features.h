#pragma once

#include "expression/ranges.h"
#include "model/problem.h"

// Peaks and windows of known functions that are too narrow for samples to be sure to meet them.
// They are found by bounding the functions over ever smaller regions.
namespace tgm
{
// Short spans of time in which the source does what no sample around them hints at.
std::vector<Interval> find_pulses(const Problem &problem);
// Those of one function of time.
std::vector<Interval> find_pulses(const Expr &function, const TimeSpan &span);

// The factor by which the grid must be refined to see all of the initial values, the source and
// the medium.
unsigned refinement_to_see(const Problem &problem);

// The factors of the source that depend on time alone.
std::vector<Expr> time_factors(const Problem &problem);
} // namespace tgm
