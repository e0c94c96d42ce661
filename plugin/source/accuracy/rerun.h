#pragma once

#include "accuracy/distance.h"
#include "accuracy/steps.h"
#include "integrators/methods.h"
#include "integrators/trajectory.h"

namespace tgm
{
// How a run ended.
struct Ending
{
  enum class Kind
  {
    finished,
    blew_up,
    abandoned // it would cost too much, or cannot be set up
  };

  Kind kind = Kind::abandoned;
  double time = 0;
  // At the points of the first run's grid.
  std::vector<Array<double>> fields = {};
  // Each field's largest norm at a few times.
  std::vector<double> largest = {};
  // Some values of the fields at each of those times, on this rank.
  std::vector<Array<double>> samples = {};
  // Whether it ended far larger than it had been.
  bool has_grown = false;

  bool is_finished() const { return kind == Kind::finished; }
};

// How a rerun differs from the run.
struct Variation
{
  Division division = {};
  // Of the axes that need resolving.
  unsigned refinement = 1;
  // Whether to use `tgm`, and with which derivatives. Empty keeps the run's own method.
  std::optional<Discretisation> by_tgm = {};
  // Whether Data and noise pass through on_grid(), as they must if the grid is refined.
  bool regrids = false;
  // Above 0, it replaces the run's tolerances and scheme.
  double tolerance = 0;
  // The relative size of random changes to the state, early in the run.
  double disturbance = 0;
};

// Solves a problem again, in other ways, for as long as an allowance of work lasts.
class Reruns
{
public:
  // `work` is that of the run's own trajectory, and `n_parts` counts the steps that it took.
  Reruns(Problem problem, Settings settings, StepList steps, Work work, double n_parts);

  double work_of(const Variation &variation) const;
  Ending run(const Variation &variation);

  // `better` is the solution to measure against.
  std::vector<Discrepancy> discrepancies(const Ending &ending, const Ending &better) const;
  // Infinite unless both finished.
  double error(const Ending &ending, const Ending &better) const;

  Grid grid_of(const Variation &variation) const;

  const Problem problem;
  const Settings settings;
  const StepList steps;
  const Parity axes; // that need resolving
  double allowance = HUGE_VAL;
  double most_bytes = HUGE_VAL;
  // Whether this rank wants all to stop.
  std::function<bool()> interrupts = [] { return false; };

private:
  Ending follow(Trajectory &trajectory, const Variation &variation, const Grid &grid);

  Work work;
  double n_parts;
};
} // namespace tgm
