#pragma once

#include "system/field_map.h"

// The constants that are taken from both sides for a problem's stiff terms. Each has two numbers,
// its real and its imaginary part.
namespace tgm
{
// After so many parts of steps.
bool is_review_due(const std::vector<StiffTerm> &terms, double n_parts);

// The same bounds if they still serve from the map's time until the given one. It is collective.
std::vector<double> reviewed_bounds(const std::vector<StiffTerm> &terms, std::vector<double> bounds,
                                    FieldMap &map, double until);

std::vector<std::string> describe_bounds(const Problem &problem, const std::vector<double> &bounds);
} // namespace tgm
