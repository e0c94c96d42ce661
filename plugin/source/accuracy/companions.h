#pragma once

#include "accuracy/steps.h"
#include "integrators/methods.h"
#include "integrators/trajectory.h"
#include "outputs/trace_reader.h"

namespace tgm
{
// A finer grid has thicker layers too, so that what they reflect shows.
constexpr double thicker_layers = 1.5;
// The fields are read at the ends of about this many steps.
constexpr std::uint64_t n_stops = 16;

// How a companion differs from the run.
struct Variation
{
  Division division = {};
  // Of the axes that need resolving.
  unsigned refinement = 1;
  // Whether to use `tgm`, and with which derivatives. Empty keeps the run's own method.
  std::optional<Discretisation> by_tgm = {};
  // Whether the problem passes through on_grid(), as it must if the grid is refined.
  bool regrids = false;
  // Of the thickness of absorbing layers.
  double layers = 1;
  // Above 0, it replaces the run's tolerances and scheme.
  double tolerance = 0;
  // The relative size of random changes to the state, early in the run.
  double disturbance = 0;

  auto key() const
  {
    return std::tuple(division.n_parts, division.is_uneven, refinement, by_tgm, regrids, layers,
                      tolerance, disturbance);
  }
};

// Is told how much of a companion is done, and returns whether this rank wants all to stop.
using Interrupts = std::function<bool(double share)>;

// The times at which the fields of a run with these steps are read on their way, the latest first.
std::vector<double> stops_of(const StepList &steps, const Settings &settings, bool is_exact);

// Solves a case again, in other ways, for as long as an allowance of work lasts. Each is solved
// once.
class Companions
{
public:
  // The problem ends with the steps. `work` is the run's own, for all its steps and reads together.
  Companions(Case asked, Outputs outputs, StepList steps, Work work, bool is_exact);

  double work_of(const Variation &variation) const;
  const Trace &trace(const Variation &variation);
  // The variation that changes nothing stands for the run itself.
  Gap gap(const Variation &variation, const Variation &better);

  const Case asked;
  const Outputs outputs;
  const StepList steps;
  const Parity axes; // that need resolving
  double allowance = HUGE_VAL;
  double most_bytes = HUGE_VAL;
  Interrupts interrupts = [](double) { return false; };
  // Gives the run's own trace. If that has only the fields at the end, the rest takes a replay.
  std::function<const Trace &()> own_trace = {};

private:
  Settings settings_of(const Variation &variation) const;
  Trace solve(const Variation &variation);
  Trace follow(Trajectory &trajectory, const Problem &problem, const Outputs &wanted,
               const Variation &variation);

  Work work;
  std::vector<double> stops;
  std::map<decltype(Variation().key()), Trace> traces;
};
} // namespace tgm
