#include "driver/run/set_up.h"

#include "driver/system/world.h"

namespace tgm
{
double checked_memory(const Simulation &simulation, const OutputOptions &output)
{
  const CompiledProblem &problem = simulation.problem;
  const Communicator &ranks = simulation.run.communicator;
  const auto n_fields = static_cast<unsigned>(problem.fields.size());
  // A comparison holds a trial, its reference, and a converged solution in each discretisation.
  unsigned n_columns = n_fields * (!simulation.compared_steps.empty()  ? 4
                                   : simulation.exact_solution.empty() ? 0
                                                                       : 1);
  if (output.any_watches(Observer::Watches::snapshots) || !simulation.exact_solution.empty())
    n_columns +=
      (output.time_derivatives ? problem.fields.n_components() + problem.fields.n_constrained()
                               : n_fields) +
      2 * output.quantities.size();
  double observing = 0;
  for (const auto &observer : output.observers)
    observing = std::max(observing, observer->bytes_per_point());
  const auto n_points = static_cast<double>(problem.grid.size());
  const double share = ranks.max(static_cast<double>(Slab(problem.grid, ranks).size())) / n_points;
  const double needed =
    share * (estimate_memory(problem, simulation.tgm_options) +
             n_points * (observing + 8. * n_columns * (problem.complex ? 2 : 1)));
  if (const double available = available_memory(); needed > available)
  {
    const std::string of_output = observing > 0 ? " VTU output or Integrals take " +
                                                    memory_text(share * n_points * observing) +
                                                    " of that, and the format hdf5 would take none."
                                                : "";
    simulation.parameters.refuse(
      "Grid/Points", "The run needs about " + memory_text(needed) + " of memory per process, but " +
                       memory_text(available) +
                       " is available. Use fewer points, or more machines." + of_output);
  }
  return needed;
}

std::string memory_text(double bytes)
{
  const char *unit = "bytes";
  for (const char *larger : {"kB", "MB", "GB", "TB", "PB"})
    if (bytes >= 999.5)
    {
      bytes /= 1000;
      unit = larger;
    }
  return rounded_text(bytes, 3) + " " + unit;
}
} // namespace tgm
