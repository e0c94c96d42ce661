#pragma once

#include "accuracy/judge.h"
#include "accuracy/step_doubling.h"

namespace tgm
{
// Follows a run from its initial values, and tells how accurate it is. The run may change
// integrators on the way. All calls are collective.
class TGM_EXPORT Accuracy
{
public:
  Accuracy(const Case &asked, const StateEquation &equation);

  // The trajectory must outlive the calls that follow.
  void attach(Trajectory &trajectory, const StateEquation &problem);

  // Findings that are told only if the error in space turns out to matter.
  Findings suspicions;

  // Around each part of a step. The second may warn, in a run too long to be repeated.
  void before(Step part);
  Findings after(Step part, Step whole);

  std::uint64_t n_steps() const { return steps.size(); }
  Verdict assess(const std::function<bool()> &interrupts) const;
  // For a step that failed. Empty if nothing can be said.
  std::string explain_blow_up(double step, const std::function<bool()> &interrupts) const;

  // For checkpoints. The trajectory is restored first.
  std::vector<double> save() const;
  void restore(const std::vector<double> &saved);

private:
  Reruns reruns(const StepList &taken, const std::function<bool()> &interrupts) const;
  Evidence evidence() const;
  Judge::Allowances allowances(const Reruns &reruns) const;

  Problem problem;
  Settings settings;
  bool is_linear, calls_back, switches;
  Trajectory *trajectory = nullptr;
  StepDoubling step_doubling;
  bool samples = false;
  bool is_exact = true;
  bool has_warned = false;
  bool was_resumed = false;
  double shortest_pulse = HUGE_VAL;
  StepList steps;
  std::optional<Step> crossing;
  double n_parts = 0;
};
} // namespace tgm
