#pragma once

#include "green/step_snapper.h"
#include "integrators/integrator.h"

#include <tgm/solver.h>

namespace tgm
{
// A problem that is advanced step by step, with no fixed end, and may change between steps.
// An integrator's analysis of the source holds for one span of time only, so a step that leaves the
// span starts a new integrator from the present state.
class Evolution
{
public:
  // Throws InputError for bad options.
  Evolution(Problem problem, const SolverOptions &options);

  const Problem &problem() const { return problem_; }
  // The problem, with the present state as its initial values.
  Problem &change_problem();

  void step(double dt);
  double time() const;
  Array<double> values(unsigned component);
  SolverReport report() const;

private:
  std::unique_ptr<Integrator> make_integrator(const Problem &problem, double time_step) const;
  bool source_text_holds_time() const;
  void stop();
  void start(double dt, double end_of_step);

  Problem problem_;
  SolverOptions options;
  std::size_t method;
  TgmOptions tgm_options;
  std::unique_ptr<Integrator> integrator;
  // Of the problem as it was given, whose initial values the integrator has since taken.
  std::optional<std::vector<std::string>> boundary_warnings;
  StepSnapper snapper;
  // The sum of the steps, with digits to spare.
  long double clock;
};
} // namespace tgm
