#include "driver/run/comparison.h"

#include "driver/run/time_loop.h"
#include "driver/system/stopwatch.h"

namespace tgm
{
namespace
{
constexpr double infinity = std::numeric_limits<double>::infinity();

// Computes each converged solution once.
class ConvergedSolutions
{
public:
  explicit ConvergedSolutions(const Simulation &simulation) : simulation(simulation) {}

  const std::vector<Column> &get(Discretisation discretisation, Dealiasing dealiasing)
  {
    std::vector<Column> &fields = known[{discretisation, dealiasing}];
    if (fields.empty())
      fields = converged_solution(simulation, discretisation, dealiasing);
    return fields;
  }

private:
  const Simulation &simulation;
  std::map<std::pair<Discretisation, Dealiasing>, std::vector<Column>> known;
};

struct Trial
{
  ComparisonRow row;
  std::vector<Column> fields; // empty after a blow-up
};

Trial run_trial(const Simulation &simulation, const Method &method, double step,
                const Solution &reference, ConvergedSolutions &converged)
{
  Trial trial{{method.name, step, infinity, infinity}, {}};
  ComparisonRow &row = trial.row;
  const Stopwatch stopwatch;
  Settings settings = simulation;
  settings.method = method;
  settings.run.time_step = step;
  std::optional<Controller> controller(std::in_place, simulation.problem, settings);
  try
  {
    trial.fields = solve(*controller, simulation, solution_label(method.name, step));
  }
  catch (const BlowUp &)
  {
    trial.fields.clear();
  }
  row.seconds = stopwatch.seconds();
  row.stability_limit = controller->integrator().stability_limit();
  controller.reset();
  if (trial.fields.empty())
    return trial;

  const Communicator &ranks = simulation.run.communicator;
  const double error = relative_error(ranks, trial.fields, reference.columns);
  // An unstable run that ends before it overflows has blown up all the same.
  if (step > row.stability_limit && error > 1e3)
    return {row, {}};
  row.error = error;
  const Dealiasing dealiasing =
    method.reads_tgm_options ? simulation.tgm_options.dealiasing : Dealiasing::none;
  row.time_error =
    relative_error(ranks, trial.fields, converged.get(method.discretisation, dealiasing));
  return trial;
}

// NaN where the errors show instability or rounding, not the method. No step is longer than
// the run's `duration`.
double observed_order(const ComparisonRow &a, const ComparisonRow &b, double duration)
{
  const auto telling = [](const ComparisonRow &row)
  {
    return row.time_error > 1e-13 && row.time_error < infinity &&
           row.time_step <= row.stability_limit;
  };
  const double ratio = std::min(a.time_step, duration) / std::min(b.time_step, duration);
  if (!telling(a) || !telling(b) || ratio == 1)
    return std::numeric_limits<double>::quiet_NaN();
  return std::log(a.time_error / b.time_error) / std::log(ratio);
}
} // namespace

Comparison compare(const Simulation &simulation, Solution &reference)
{
  ConvergedSolutions converged(simulation);
  Comparison comparison;
  if (reference.columns.empty())
    reference = {"converged TGM",
                 converged.get(Discretisation::spectral, simulation.tgm_options.dealiasing)};

  const std::vector<double> &steps = simulation.compared_steps;
  const auto distance = [&](double step)
  { return std::abs(std::log(step / simulation.run.time_step)); };
  const auto plotted = std::min_element(
    steps.begin(), steps.end(), [&](double a, double b) { return distance(a) < distance(b); });
  for (const Method &method : simulation.compared_methods)
    for (auto step = steps.begin(); step != steps.end(); ++step)
    {
      Trial trial = run_trial(simulation, method, *step, reference, converged);
      if (step != steps.begin())
        trial.row.order =
          observed_order(comparison.rows.back(), trial.row,
                         simulation.problem.end_time - simulation.problem.start_time);
      comparison.rows.push_back(trial.row);
      if (step == plotted && method.name != simulation.method.name &&
          simulation.scope.dimension == 1 && !trial.fields.empty())
        comparison.samples.push_back(
          {solution_label(method.name, *step), std::move(trial.fields), method.name});
    }
  return comparison;
}

std::string solution_label(const std::string &integrator, double step)
{
  return integrator + ", step " + rounded_text(step);
}
} // namespace tgm
