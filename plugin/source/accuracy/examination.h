#pragma once

#include "accuracy/remedies.h"

namespace tgm
{
// Comes to a verdict. It compares the run with companions that take shorter steps and have a finer
// grid, where those are cheap, or where the survey leaves a doubt and the cost is bearable.
class Examination
{
public:
  // A companion is always solved if it takes no more than `cheap` Work.
  Examination(Companions &runs, const Survey &survey, double cheap);

  Verdict judge();
  // From the survey alone, for a run that is still going.
  Verdict judge_early();
  // Why a run failed at this time, if that can be told.
  std::optional<Fault> explain_blow_up(double time);

  Division finer_steps() const;

private:
  bool is_worth(const Variation &variation, double estimate) const;
  Variation reference() const;
  bool is_sensitive();
  void note_sensitivity();
  void judge_time();
  void measure_time();
  void judge_space();
  void measure_space(unsigned factor);
  void find_fault_in_space(unsigned factor, unsigned stretch);

  Companions &runs;
  const Survey survey;
  double cheap;
  Remedies remedies;
  double amplification = 0; // of a disturbance, if it has been measured
  // Whether steps are known at which the error in time does not hide that in space.
  bool has_sound_steps = true;
  Verdict verdict;
};
} // namespace tgm
