#pragma once

#include "accuracy/survey.h"

namespace tgm
{
// Looks for the least change that puts a run right, by doubling. What it finds holds for the
// companions that it is asked for afterwards.
class Remedies
{
public:
  static constexpr Remedy tolerance{true, 1, 1, 1, true};

  // Both must outlive it.
  Remedies(Companions &runs, const Survey &survey) : runs(runs), survey(survey) {}

  // The run on a finer grid. Only at the refinement 1 are its derivatives the run's own.
  Variation on_grid(unsigned refinement) const;
  // Between two such. If it is above `expected`, it tries whether the finer needs shorter steps.
  Gap gap_in_space(unsigned refinement, unsigned finer, double expected);

  Remedy guessed_step(double error) const;
  Remedy step_that_does(const Variation &reference, double error);
  // Nothing unless the absorbing layers make much of this error.
  std::optional<Remedy> layers_that_do(double error);
  // From this refinement on, each grid is tried against one `stretch` times as fine.
  Fault points_that_do(unsigned factor, unsigned stretch, double error);
  // The reference's solution ends at this time. On a finer grid it may not.
  Fault why_it_ends(Variation reference, double time);

private:
  Variation as_the_run(unsigned refinement) const;

  Companions &runs;
  const Survey &survey;
  Division steps;
  unsigned layers = 1;
};
} // namespace tgm
