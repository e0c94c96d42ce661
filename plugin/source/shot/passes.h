#pragma once

#include "shot/pseudo_time.h"
#include "shot/read_plan.h"
#include "shot/sources.h"

#include <map>

namespace tgm::shot
{
// One series: leapfrog from rest, with the weights of its terms in the readings.
struct Pass
{
  double step;
  std::size_t n_terms;
  // By the shape's number. Those that are missing at the end are zero.
  std::map<std::size_t, std::vector<double>> taps = {};
  // By the reading's number. The last pass leaves out those of the probes alone.
  std::map<std::size_t, Weights> weights = {};
  bool reaches_probes = true;
};

// The near fields, and last the waves themselves. Nothing if a source's function of time cannot be
// integrated. The plan's last reading is at the span's end.
std::optional<std::vector<Pass>> plan_passes(const PseudoTime &pseudo, const TimeSpan &span,
                                             const ReadPlan &plan, const Sources &sources,
                                             unsigned threads);
} // namespace tgm::shot
