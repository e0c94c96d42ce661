#include "run/comparison.h"

#include "host/stopwatch.h"
#include "run/other_grids.h"
#include "run/time_loop.h"

namespace tgm
{
namespace
{
// Computes each converged solution on one grid once.
class ConvergedSolutions
{
public:
  explicit ConvergedSolutions(const Simulation &simulation) : simulation(simulation) {}

  const std::vector<Column> &get(Discretisation discretisation, Dealiasing dealiasing,
                                 bool confines_layers = true)
  {
    std::vector<Column> &fields = known[{discretisation, dealiasing, confines_layers}];
    if (fields.empty())
      fields = converged_solution(simulation, discretisation, dealiasing, confines_layers);
    return fields;
  }

  // What a contender tends to as its step shrinks.
  const std::vector<Column> &limit_of(const Settings &contender)
  {
    const Discretisation discretisation = contender.method.discretisation;
    if (contender.method.reads_tgm_options)
      return get(discretisation, contender.tgm_options.dealiasing);
    const bool has_matched_layers =
      simulation.problem.op.speed && has_open_sides(simulation.problem.grid);
    return get(discretisation, Dealiasing::none, !has_matched_layers);
  }

private:
  const Simulation &simulation;
  std::map<std::tuple<Discretisation, Dealiasing, bool>, std::vector<Column>> known;
};

struct Trial
{
  ComparisonRow row;
  std::vector<Column> fields = {}; // empty after a blow-up
  std::string description = {};
};

Trial run_trial(const Simulation &simulation, const Settings &contender, double step)
{
  // The table names a mesh by the number of its points.
  const Problem &problem = simulation.problem;
  Trial trial{
    {problem.mesh ? Grid(std::vector<Axis>{{problem.mesh->points.owned.total}}) : problem.grid,
     step}};
  const std::string label = solution_label(contender.method.name, step);
  Case varied{contender, simulation.problem};
  varied.run.time_step = step;
  const Stopwatch stopwatch;
  Controller controller(varied, simulation.equation);
  // A row shows what its own step does, even where one step could stand for many.
  Controller::Calls calls;
  calls.merge_steps = false;
  try
  {
    trial.fields = solve(controller, simulation, label, calls);
  }
  catch (const BlowUp &)
  {
    trial.fields.clear();
  }
  trial.row.seconds = simulation.run.communicator.max(stopwatch.seconds());
  const Trajectory &trajectory = controller.trajectory();
  trial.row.stability_limit = trajectory.traits().stability_limit;
  const std::string &rule = trajectory.source_rule();
  trial.description =
    trajectory.description().at(0) + (rule == "none" ? "" : ", source rule " + rule);
  return trial;
}

// NaN where the errors show rounding or a blow-up, and not the method.
double observed_order(double error, double other_error, double ratio)
{
  const auto telling = [](double e) { return e > rounding_level / 10 && std::isfinite(e); };
  return telling(error) && telling(other_error) && ratio != 1
           ? std::log(error / other_error) / std::log(ratio)
           : NAN;
}

// Of the last row, from the one before it and the one at the same step on the grid before.
void set_orders(std::vector<ComparisonRow> &rows, const Simulation &simulation)
{
  const std::size_t n_steps = simulation.comparison.steps.size();
  const std::size_t last = rows.size() - 1;
  ComparisonRow &row = rows[last];
  if (last % n_steps > 0)
  {
    const ComparisonRow &before = rows[last - 1];
    // No step is longer than the run.
    const double duration = simulation.problem.end_time - simulation.problem.start_time;
    if (std::max(before.time_step, row.time_step) <= row.stability_limit)
      row.order =
        observed_order(before.time_error, row.time_error,
                       std::min(before.time_step, duration) / std::min(row.time_step, duration));
  }
  if (last >= n_steps)
  {
    const ComparisonRow &before = rows[last - n_steps];
    double ratio = 1;
    for (unsigned a = 0; a < 3; ++a)
      if (const double own = before.grid.axis(a).spacing() / row.grid.axis(a).spacing();
          std::abs(std::log(own)) > std::abs(std::log(ratio)))
        ratio = own;
    row.space_order = observed_order(before.space_error, row.space_error, ratio);
  }
}

// Whether it would only repeat the run's own curve in solution.png.
bool is_the_run_itself(const Settings &contender, const Settings &run)
{
  if (!contender.method.reads_tgm_options || !run.method.reads_tgm_options)
    return contender.method.name == run.method.name;
  return contender.tgm_options.source_rule == run.tgm_options.source_rule &&
         contender.tgm_options.nonlinear_scheme == run.tgm_options.nonlinear_scheme;
}

// Adds the rows of the simulation's grid.
void compare_on_grid(const Simulation &simulation, const Solution &reference,
                     ConvergedSolutions &converged, bool for_plots, Comparison &comparison)
{
  // Plans, cold caches and other processes can multiply a short run's time, and would bend a curve.
  constexpr double short_run = 0.02;
  const unsigned n_timings = for_plots ? 3 : 1;
  const bool takes_samples =
    for_plots && simulation.scope.dimension == 1 && simulation.comparison.grids.empty();
  const std::vector<double> &steps = simulation.comparison.steps;
  const auto distance = [&](double step)
  { return std::abs(std::log(step / simulation.run.time_step)); };
  const auto plotted = std::min_element(
    steps.begin(), steps.end(), [&](double a, double b) { return distance(a) < distance(b); });
  for (std::size_t k = 0; k < comparison.runs.size(); ++k)
    for (auto step = steps.begin(); step != steps.end(); ++step)
    {
      const Settings &contender = simulation.comparison.contenders[k];
      Trial trial = run_trial(simulation, contender, *step);
      for (unsigned n = 1; n < n_timings && trial.row.seconds < short_run; ++n)
        trial.row.seconds =
          std::min(trial.row.seconds, run_trial(simulation, contender, *step).row.seconds);
      ComparisonRow &row = trial.row;
      if (!trial.fields.empty())
      {
        const FieldErrors errors = errors_of(trial.fields, reference.columns, simulation);
        // An unstable run that ends before it overflows has blown up all the same.
        constexpr double error_of_blow_up = 1e3;
        if (*step <= row.stability_limit || errors.joint <= error_of_blow_up)
        {
          const std::vector<Column> &limit = converged.limit_of(contender);
          row.joint_error = errors.joint;
          row.error = errors.worst;
          row.time_error = errors_of(trial.fields, limit, simulation).worst;
          row.space_error = errors_of(limit, reference.columns, simulation).worst;
        }
      }
      ComparedRuns &runs = comparison.runs[k];
      runs.description = trial.description;
      runs.rows.push_back(row);
      set_orders(runs.rows, simulation);
      if (takes_samples && step == plotted && !row.blew_up() &&
          !is_the_run_itself(contender, simulation))
        comparison.samples.push_back(
          {solution_label(runs.integrator, *step), std::move(trial.fields), runs.integrator});
    }
}
} // namespace

Comparison compare(const Simulation &simulation, Solution &reference, bool for_plots)
{
  const ComparisonPlan &plan = simulation.comparison;
  Comparison comparison;
  for (const Settings &contender : plan.contenders)
    comparison.runs.push_back({contender.method.name, "",
                               contender.method.discretisation == Discretisation::spectral ||
                                 has_stencil_code(simulation.equation)});
  if (plan.grids.empty())
  {
    ConvergedSolutions converged(simulation);
    if (reference.columns.empty())
      reference = {"converged TGM",
                   converged.get(Discretisation::spectral, simulation.tgm_options.dealiasing)};
    comparison.reference = reference.label;
    compare_on_grid(simulation, reference, converged, for_plots, comparison);
    return comparison;
  }

  FineSolutions fine(simulation);
  for (const Grid &grid : plan.grids)
  {
    const Simulation moved = on_grid(simulation, grid);
    const Solution own =
      simulation.exact_solution.empty() ? fine.at_points_of(grid) : sample_exact_solution(moved);
    ConvergedSolutions converged(moved);
    compare_on_grid(moved, own, converged, for_plots, comparison);
    comparison.reference =
      comparison.reference.empty() || comparison.reference == own.label
        ? own.label
        : "converged TGM on at least twice the finest grid's points along each axis";
  }
  return comparison;
}

std::string solution_label(const std::string &integrator, double step)
{
  return integrator + ", step " + rounded_text(step);
}
} // namespace tgm
