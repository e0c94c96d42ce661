#pragma once

#include "integrators/methods.h"

#include <tgm/solver.h>

namespace tgm
{
// Tells `refuse` of each bad option. If that returns, a stand-in takes the option's place.
TGM_EXPORT Settings checked_settings(const SolverOptions &given, const std::vector<Method> &methods,
                                     const std::function<void(const ProblemError &)> &refuse);

// Throws InputError.
TGM_EXPORT void check_step(double step);

// In the order of SourceRule.
TGM_EXPORT std::vector<std::string> source_rule_names();
} // namespace tgm
