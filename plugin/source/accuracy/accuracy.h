#pragma once

#include "accuracy/examination.h"
#include "accuracy/step_doubling.h"

namespace tgm
{
// A verdict, and its faults in words. An estimate that is unknown counts as 1.
struct Assessment : Verdict
{
  Findings warnings;
  std::optional<Finding> refusal;
  // What the estimates leave out, or how to read them.
  std::vector<std::string> remarks;
};

// Follows a run from its initial values, and tells how accurate it is. The run may change
// integrators on the way. All calls are collective.
class TGM_EXPORT Accuracy
{
public:
  Accuracy(const Case &asked, const StateEquation &equation, Outputs outputs);

  // The trajectory must outlive the calls that follow.
  void attach(Trajectory &trajectory, const StateEquation &problem);

  // Findings that are told only if the error in space turns out to matter.
  Findings suspicions;

  // Around each part of a step. The second may warn, in a run too long to be repeated.
  void before(Step part);
  Findings after(Step part, Step opened, Step whole);
  // The run ends at the trajectory's time, which may lie within a step.
  void stop();

  std::uint64_t n_steps() const { return steps.size(); }
  Assessment assess(const Interrupts &interrupts);
  // For a step that failed. Empty if nothing can be said.
  std::string explain_blow_up(double step, const Interrupts &interrupts) const;

  // For checkpoints. The trajectory is restored first.
  std::vector<double> save() const;
  void restore(const std::vector<double> &saved);

private:
  Companions companions(const StepList &taken, const Outputs &judged) const;
  Examination examination(Companions &runs, const Survey &known) const;
  Surveyor surveyor() const;
  Finding in_words(const Fault &fault, const Verdict &verdict, const Companions &runs) const;

  Case asked;
  Outputs outputs;
  Manner manner;
  Trajectory *trajectory = nullptr;
  // A short run is traced as it goes, which spares a replay.
  std::optional<TraceReader> reader;
  StepDoubling step_doubling;
  bool has_warned = false;
  bool was_resumed = false;
  StepList steps;
  std::optional<Step> crossing;
  double n_parts = 0;
};
} // namespace tgm
