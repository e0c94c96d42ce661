#pragma once

#include "integrators/integrator.h"

namespace tgm
{
// What a user should hear about growing modes, given the fastest rate on the problem's grid.
std::optional<std::string> growth_warning(const Problem &problem, const RunOptions &run,
                                          double rate);
} // namespace tgm
