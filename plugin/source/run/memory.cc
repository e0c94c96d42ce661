#include "run/set_up.h"

#include "accuracy/companions.h"
#include "accuracy/regrid.h"
#include "base/limits.h"
#include "case/values.h"
#include "record/comparison_report.h"
#include "run/other_grids.h"

namespace tgm
{
namespace
{
// For an integrator of the problem, and some more bytes at each point.
double bytes_per_process(const StateEquation &problem, const Settings &settings, double per_point)
{
  const Communicator &ranks = settings.run.communicator;
  const auto n_points = static_cast<double>(problem.grid.size());
  const double share = ranks.max(static_cast<double>(Slab(problem.grid, ranks).size())) / n_points;
  // The other integrators hold their stages or matrices.
  constexpr double more_states = 4;
  if (!settings.method.reads_tgm_options)
    per_point += more_states * problem.fields.n_components() * (problem.complex ? 16 : 8);
  return share * (estimate_memory(problem, settings.tgm_options) + n_points * per_point);
}

// The steps of a linear run may merge, and all their probes are then read at once. A checkpoint
// holds the table's text, and a copy of it. The error estimates compare some in several runs.
double bytes_of_probes(const Simulation &simulation, const OutputOptions &output)
{
  constexpr double bytes_compared = 100;
  constexpr double most_compared = 1 << 20;
  constexpr double bytes_read = 28;
  constexpr double bytes_in_checkpoint = 48;
  const StateEquation &problem = simulation.equation;
  const double interval =
    output.probe_interval > 0 ? output.probe_interval : simulation.run.time_step;
  const double n_values =
    (problem.end_time - problem.start_time) / interval *
    static_cast<double>(output.probes.size() * (problem.fields.size() + output.quantities.size()));
  const bool has_checkpoints =
    output.checkpoint_interval > 0 || output.resume || simulation.host.wall_time.is_limited();
  const bool may_merge = output.probe_interval > 0 && problem.sampled_terms(true).empty();
  return std::max({has_checkpoints ? bytes_in_checkpoint * n_values * (problem.complex ? 2 : 1) : 0,
                   may_merge ? bytes_read * n_values : 0,
                   simulation.estimates == Estimates::none
                     ? 0
                     : bytes_compared * std::min(n_values, most_compared)});
}

// Full estimates solve the problem again beside the run, on a finer grid where that can matter.
// Other estimates make their reruns fit the memory.
double bytes_of_reruns(const Simulation &simulation, const OutputOptions &output)
{
  if (simulation.estimates != Estimates::full)
    return 0;
  const Problem &problem = simulation.problem;
  StateEquation finer = simulation.equation;
  if (can_be_refined(problem))
  {
    finer.grid = refined(finer.grid, axes_to_resolve(problem, output), 2);
    finer.layer_points =
      static_cast<std::size_t>(2 * thicker_layers * static_cast<double>(finer.layer_points));
  }
  // A shot holds what it reads at its stops.
  Settings settings = simulation;
  if (std::shared_ptr<const shot::ReadPlan> &plan = settings.tgm_options.shot)
  {
    shot::ReadPlan with_stops = *plan;
    with_stops.readings.resize(plan->readings.size() + n_stops, {0, shot::Read::field});
    plan = std::make_shared<const shot::ReadPlan>(with_stops);
  }
  return bytes_per_process(finer, settings, 0);
}

// A comparison holds a trial, its reference, and a converged solution in each discretisation.
unsigned n_compared_columns(const Simulation &simulation)
{
  std::set<Discretisation> kinds = {Discretisation::spectral};
  for (const Settings &contender : simulation.comparison.contenders)
    kinds.insert(contender.method.discretisation);
  return simulation.equation.fields.size() * (2 + kinds.size());
}

// The arrays on the grid that a run holds beside its integrator's.
unsigned n_held_columns(const Simulation &simulation, const OutputOptions &output)
{
  const Fields &fields = simulation.equation.fields;
  const bool has_exact_solution = !simulation.exact_solution.empty();
  unsigned n_columns = 0;
  if (!simulation.comparison.steps.empty())
    n_columns = n_compared_columns(simulation);
  else if (has_exact_solution)
    n_columns = fields.size();
  if (output.has_snapshots || has_exact_solution)
    n_columns +=
      (output.time_derivatives ? fields.n_components() + fields.n_constrained() : fields.size()) +
      2 * output.quantities.size();
  n_columns += output.plots ? 2 * fields.size() : 0;
  // Each field of Data is held as it was read, and as the equation uses it.
  for (const auto &item : simulation.scope.data)
    n_columns += item.second && item.second->data ? 2 : 0;
  return n_columns;
}

void require_memory(const Simulation &simulation, const char *key, const std::string &subject,
                    double needed, const std::string &remark)
{
  // Less than the program itself takes. Asking the system would be a good part of such a run.
  constexpr double negligible_bytes = 1e6;
  const Host &host = simulation.host;
  if (!host.ranks.any(needed > negligible_bytes))
    return;
  if (const double available = host.ranks.min(memory_share(host.neighbours)); needed > available)
    simulation.parameters.refuse(key, subject + " needs about " + memory_text(needed) +
                                        " of memory per process, but " + memory_text(available) +
                                        " is available. Use fewer points, or more machines." +
                                        remark);
}
} // namespace

double checked_memory(const Simulation &simulation, const OutputOptions &output)
{
  const StateEquation &problem = simulation.equation;
  // It was checked before the mesh was refined.
  if (problem.mesh)
    return estimate_memory(problem, simulation.tgm_options) / simulation.run.communicator.size();
  const double column_bytes = problem.complex ? 16 : 8;
  const unsigned n_columns = n_held_columns(simulation, output);
  double observing = 0;
  for (const auto &observer : output.observers)
    observing = std::max(observing, observer->bytes_per_point());
  const double of_probes = bytes_of_probes(simulation, output);
  const double needed =
    bytes_per_process(problem, simulation, observing + column_bytes * n_columns) + of_probes;
  const double of_output = observing * simulation.run.communicator.max(static_cast<double>(
                                         Slab(problem.grid, simulation.run.communicator).size()));
  if (2 * of_probes > needed)
    require_memory(simulation, probes_key, "The run", needed,
                   " Its probes take " + memory_text(of_probes) +
                     " of that, and less with a longer Output/Probe interval.");
  require_memory(simulation, "Grid/Points", "The run", needed,
                 observing > 0 ? " VTU output or Integrals take " + memory_text(of_output) +
                                   " of that, and the format hdf5 would take none."
                               : "");
  double most = needed + bytes_of_reruns(simulation, output);
  require_memory(simulation, part::error_estimates.key,
                 "The run, with the reruns of its estimates,", most,
                 " The estimates 'automatic' need less.");
  for (const Grid &grid : simulation.comparison.grids)
  {
    constexpr const char *key = "Comparison/Points";
    StateEquation largest = problem;
    largest.grid = simulation.parameters.parse(
      key, [&](const Text & /*all*/)
      { return simulation.exact_solution.empty() ? reference_grid(simulation, grid) : grid; });
    most = std::max(
      most, bytes_per_process(largest, simulation, column_bytes * n_compared_columns(simulation)));
    require_memory(simulation, key,
                   "The comparison's run on " + points_text(largest.grid) + " points", most, "");
  }
  return most;
}
} // namespace tgm
