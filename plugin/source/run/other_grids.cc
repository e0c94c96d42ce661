#include "run/other_grids.h"

#include "accuracy/regrid.h"
#include "run/comparison.h"

#include <numeric>

namespace tgm
{
Simulation on_grid(const Simulation &simulation, const Grid &grid)
{
  Simulation moved = simulation;
  std::vector<Expr *> exact;
  for (Expr &e : moved.exact_solution)
    exact.push_back(&e);
  moved.problem = on_grid(simulation.problem, grid, simulation.run.communicator, exact);
  moved.equation = analyse(moved.problem);
  return moved;
}

Grid reference_grid(const Simulation &simulation, const Grid &compared)
{
  const Parity axes = axes_to_resolve(simulation.problem);
  Grid fine = compared;
  for (unsigned a = 0; a < compared.dimension(); ++a)
  {
    std::size_t least = 0;
    for (const Grid &grid : simulation.comparison.grids)
      least = std::max(least, 2 * n_intervals(grid.axis(a)));
    // One grid serves all, unless it would be much finer than needed.
    const std::size_t most = least + least / 2;
    std::size_t common = 1;
    for (const Grid &grid : simulation.comparison.grids)
      common = common > most ? common : std::lcm(common, n_intervals(grid.axis(a)));
    const std::size_t own = n_intervals(compared.axis(a));
    const std::size_t unit = common > most ? own : common;
    fine = refined(fine, axes & 1U << a, (least + unit - 1) / unit * unit / own);
  }
  return fine;
}

Solution FineSolutions::at_points_of(const Grid &compared)
{
  const Grid fine = reference_grid(simulation, compared);
  if (const std::string label = "converged TGM on " + points_text(fine) + " points";
      label != last.label)
  {
    last = {label, {}};
    last.columns = converged_solution(on_grid(simulation, fine), Discretisation::spectral,
                                      simulation.tgm_options.dealiasing);
  }
  Solution coarse = last;
  for (Column &column : coarse.columns)
    column.values = at_coarse_points(std::move(column.values), fine, compared, column.complex,
                                     simulation.run.communicator);
  return coarse;
}
} // namespace tgm
