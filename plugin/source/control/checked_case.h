#pragma once

#include "integrators/methods.h"

#include <tgm/solver.h>

namespace tgm
{
// How a user wants a problem solved. SolverOptions has the defaults.
struct Request : SolverOptions
{
  // Empty for a program that names each step as it takes it.
  std::optional<double> time_step = {};
  // Whether it is empty because TGM is to choose.
  bool has_automatic_step = false;
  // Whether nothing is said that bears on the steps. `tgm` then gets a tolerance.
  bool leaves_steps_open = false;
  // It then gets none all the same, since the problem depends on its steps.
  bool needs_fixed_steps = false;
};

// The steps that a request comes to.
struct Stepping
{
  double time_step;
  double tolerance;
};
TGM_EXPORT Stepping stepping_for(const Request &request);

// Applies all defaults and limits, and gives the problem its times and layers. It tells `refuse` of
// each bad option. If that returns, a stand-in takes the option's place.
TGM_EXPORT Case checked_case(Problem problem, const Request &request,
                             const std::vector<Method> &methods,
                             const std::function<void(const ProblemError &)> &refuse);

// Completes the settings of an analysed problem. If the step is `automatic`, and nothing else needs
// short steps, an adaptive run may outgrow it. The scheme follows from the steps.
TGM_EXPORT void settle_steps(Settings &settings, const StateEquation &equation, bool may_outgrow);

// `automatic` first.
TGM_EXPORT std::vector<std::string> nonlinear_scheme_names();

// These throw InputError. The second also refuses a step that would take for ever in the span.
TGM_EXPORT void check_step(double step);
TGM_EXPORT void check_step(double step, const TimeSpan &span);
// Refuses a duration above 0 that is lost when added to `start`.
TGM_EXPORT void require_resolvable(double duration, double start);

// In the order of SourceRule.
TGM_EXPORT std::vector<std::string> source_rule_names();
} // namespace tgm
