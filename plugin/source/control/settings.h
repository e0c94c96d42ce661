#pragma once

#include "integrators/methods.h"

#include <tgm/solver.h>

namespace tgm
{
// How to solve a problem, in options that have been checked.
struct Settings
{
  Method method;
  RunOptions run;
  TgmOptions tgm_options;
  // Of the whole run. Its end is infinite if it was left open.
  TimeSpan span{};
};

// Tells `refuse` of each bad option. If that returns, a stand-in takes the option's place.
TGM_EXPORT Settings checked_settings(const SolverOptions &given, const std::vector<Method> &methods,
                                     const std::function<void(const ProblemError &)> &refuse);

// Throws InputError.
TGM_EXPORT void check_step(double step);
} // namespace tgm
