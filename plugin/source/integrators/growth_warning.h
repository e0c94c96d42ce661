#pragma once

#include "integrators/integrator.h"

#include <tgm/detail/export.h>

namespace tgm
{
// What a user should hear about growing modes, given the fastest rate on the problem's grid.
TGM_EXPORT std::optional<std::string> growth_warning(const Problem &problem, const RunOptions &run,
                                                     double rate);
} // namespace tgm
