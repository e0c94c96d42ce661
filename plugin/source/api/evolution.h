#pragma once

#include "control/controller.h"

namespace tgm
{
// A problem that is advanced step by step, with no fixed end, and may change between steps.
// The analysis of the source holds for one span of time only, so a step that leaves the
// span starts a new controller from the present state.
class TGM_EXPORT Evolution
{
public:
  // Throws InputError for bad options.
  Evolution(Problem problem, const SolverOptions &options);
  explicit Evolution(Case checked) : asked(std::move(checked)), clock(asked.span) {}
  Evolution(const Evolution &) = delete;

  const Problem &problem() const { return asked.problem; }
  // The problem, with the present state as its initial values.
  Problem &change_problem();
  // The present state, one expression for each component, to be replaced. The waves in absorbing
  // layers are dropped.
  std::vector<Expr> &change_initial_values();
  // Replaces one of them. Throws InputError unless the values are finite.
  void set_values(unsigned component, GridData data);

  void step(double dt);
  double time() const;
  bool has_stopped() const { return controller && controller->has_stopped(); }
  Array<double> values(unsigned component);
  SolverReport report();
  const Assessment &assess();

private:
  bool source_text_holds_time() const;
  Case trial() const;
  void stop();
  void start(double dt, double end_of_step);

  Case asked;
  Clock clock;
  // Since the problem last changed.
  std::vector<std::string> messages;
  Warnings warnings{[this](const Finding &finding) { messages.push_back(finding.message()); }};
  std::optional<Controller> controller;
  Assessment verdict;
  std::uint64_t n_assessed = 0; // the steps that the verdict is about
};
} // namespace tgm
