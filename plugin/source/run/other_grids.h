#pragma once

#include "record/solution_plot.h"

// What a comparison needs for grids other than the run's own.
namespace tgm
{
Simulation on_grid(const Simulation &simulation, const Grid &grid);

// Where the reference for a compared grid is computed. It holds that grid's points, so that nothing
// is interpolated, and is at least twice as fine as any compared grid.
Grid reference_grid(const Simulation &simulation, const Grid &compared);

// Solutions that are converged in time, on such grids. It keeps the last, which often serves all.
class FineSolutions
{
public:
  explicit FineSolutions(const Simulation &simulation) : simulation(simulation) {}

  Solution at_points_of(const Grid &compared);

private:
  const Simulation &simulation;
  Solution last;
};
} // namespace tgm
