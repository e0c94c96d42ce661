#include "run/comparison.h"

#include "analysis/pointwise.h"
#include "analysis/rewriting.h"
#include "elements/point_values.h"
#include "evaluation/grid_evaluator.h"
#include "outputs/distance.h"
#include "record/columns.h"
#include "run/set_up.h"
#include "run/time_loop.h"

namespace tgm
{
std::vector<Column> converged_solution(const Simulation &simulation, Discretisation discretisation,
                                       Dealiasing dealiasing, bool confines_layers)
{
  constexpr unsigned most_halvings = 7;
  constexpr double agreement = 1e-13;
  // Below this, a change that has stopped falling is taken for rounding.
  constexpr double rounding_floor = 1e-10;

  const StateEquation &problem = simulation.equation;
  const Communicator &ranks = simulation.run.communicator;
  TgmOptions options{SourceRule::automatic, 8, "luan-ostermann", dealiasing};
  options.propagator_tolerance = 1e-14;
  options.confines_layers = confines_layers;
  // Halving alone converges slowly where the source jumps.
  if (!problem.needs_stages)
    options.tolerance = agreement;
  else if (simulation.tgm_options.tolerance > 0)
    options.tolerance = rounding_floor;
  // The stepper's solves leave about that much.
  constexpr double floor_of_mesh = 1e-11;
  if (problem.mesh)
    options.tolerance = floor_of_mesh;
  const std::vector<double> &steps = simulation.comparison.steps;
  double step = *std::min_element(steps.begin(), steps.end());
  step = problem.mesh ? problem.end_time - problem.start_time
                      : std::min(step, problem.end_time - problem.start_time);
  double change = std::numeric_limits<double>::infinity();
  std::vector<Column> best;
  for (unsigned halvings = 0; halvings <= most_halvings; ++halvings, step /= 2)
    try
    {
      const Settings settings{tgm_method(discretisation),
                              {simulation.run.threads, step, ranks},
                              options,
                              simulation.span};
      Controller controller({settings, simulation.problem}, problem);
      std::vector<Column> finer =
        solve(controller, simulation, "reference, step " + rounded_text(step));
      if (controller.trajectory().traits().longest_exact_step > 0 || problem.mesh)
        return finer;
      const double last_change = change;
      if (!best.empty())
        change = errors_of(best, finer, simulation).worst;
      best = std::move(finer);
      if (change <= std::max(agreement, options.tolerance) ||
          (change < rounding_floor && change > last_change / 2))
        return best;
    }
    catch (const BlowUp &)
    {
      best.clear();
    }
  if (best.empty())
    throw RunError(
      "The comparison has no reference: TGM's solution is not finite even with a step of " +
      rounded_text(2 * step) + ".");
  simulation.host.warn("The comparison's reference did not converge: its last two runs differ by " +
                       rounded_text(change, 2) + ", so smaller errors mean nothing.");
  return best;
}

Solution sample_exact_solution(const Simulation &simulation)
{
  if (simulation.exact_solution.empty())
    return {};
  const Problem &problem = simulation.problem;
  const Space space(problem.grid, problem.complex, simulation.run.communicator,
                    simulation.run.threads);
  std::vector<Column> columns = make_columns(problem);
  for (std::size_t field = 0; field < simulation.exact_solution.size(); ++field)
    if (const Expr &exact = simulation.exact_solution[field])
      simulation.parameters.parse(
        exact_solution_key,
        [&](const std::string & /*text*/)
        {
          Array<double> &values = columns[field].values;
          const TimeSpan end{problem.end_time, problem.end_time};
          elements::State no_fields{end.end};
          values =
            problem.mesh
              ? elements::at_points(*problem.mesh, pointwise(exact, problem, end), no_fields)
              : sample(space, rewritten(exact, problem, end, problem.fields[field].odd_walls),
                       end.end);
          if (space.communicator.any(!all_finite(values.data(), values.size())))
            throw InputError("It is not finite at every grid point at the end time.");
        });
  return {"exact solution", std::move(columns)};
}

FieldErrors errors_of(const std::vector<Column> &fields, const std::vector<Column> &reference,
                      const Simulation &simulation)
{
  const Communicator &ranks = simulation.run.communicator;
  std::vector<double> errors;
  std::vector<double> norms;
  std::vector<double> largest;
  for (std::size_t f = 0; f < simulation.problem.fields.size(); ++f)
  {
    const Array<double> &wanted = reference[f].values;
    errors.push_back(distance(ranks, wanted, fields[f].values));
    norms.push_back(distance(ranks, wanted));
    largest.push_back(distance(ranks, fields[f].values));
  }
  const auto relative = [](double error, double norm) { return error / (norm > 0 ? norm : 1); };
  const double joint_norm = distance(norms.data(), nullptr, norms.size());
  FieldErrors found{{}, relative(distance(errors.data(), nullptr, errors.size()), joint_norm), 0};
  found.worst = found.joint;
  for (std::size_t f = 0; f < errors.size(); ++f)
  {
    found.each.push_back(relative(errors[f], norms[f]));
    const double beside = norm_beside(simulation.equation.fields[f], largest);
    if (errors.size() > 1 && norms[f] > 0)
      found.worst = std::max(found.worst, relative_error({errors[f], norms[f], norms[f], beside}));
  }
  return found;
}

std::map<std::string, double> report_errors(const Solution &solution, const Solution &exact,
                                            const Simulation &simulation, const std::string &prefix)
{
  std::map<std::string, double> named;
  if (simulation.exact_solution.empty())
    return named;
  const std::vector<double> errors = errors_of(solution.columns, exact.columns, simulation).each;
  for (std::size_t field = 0; field < simulation.exact_solution.size(); ++field)
    if (const std::string &name = exact.columns[field].name; simulation.exact_solution[field])
    {
      named[name] = errors[field];
      report_line(simulation.host, "Error",
                  join({rounded_text(errors[field], 4), " in ", prefix, name,
                        ", relative L2 against the exact solution"},
                       ""));
    }
  return named;
}
} // namespace tgm
