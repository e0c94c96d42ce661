#include "simulation.h"

namespace tgm::test
{
Axis circle(std::size_t points)
{
  return {points, 0, 2 * pi};
}

Problem make_problem(const std::vector<Axis> &axes, const std::string &left_hand_side,
                     const std::string &source, const std::string &initial_values, double end_time,
                     const std::string &fields)
{
  Scope scope;
  scope.dimension = static_cast<unsigned>(axes.size());
  scope.complex_fields =
    mentions_complex(left_hand_side + ";" + source + ";" + initial_values, scope);
  define_fields(fields, scope);
  Problem problem = problem_of(parse_operator(left_hand_side, scope), Grid(axes), scope);
  problem.source = parse_source(source, problem.fields, scope);
  problem.initial = parse_initial_values(initial_values, problem.fields, scope);
  problem.end_time = end_time;
  return problem;
}

Settings tgm_with(const TgmOptions &options)
{
  return {tgm_method(), {}, options};
}

Settings tgm_with(SourceRule rule, unsigned n_nodes)
{
  return tgm_with({rule, n_nodes});
}

Settings fdm_with(Discretisation stencil)
{
  return {fdm_method(stencil)};
}

std::unique_ptr<Trajectory> start(const Problem &problem, Settings settings, const RunOptions &run)
{
  settings.run = run;
  settings.span = problem.span();
  return std::make_unique<Trajectory>(Case{settings, problem});
}

Array<double> read(Trajectory &trajectory, double time, unsigned component)
{
  Array<double> values;
  trajectory.fields().read(time, component, values);
  return values;
}

Array<double> solve(const Problem &problem, const Settings &settings, unsigned n_steps,
                    unsigned component)
{
  const double step = problem.end_time / n_steps;
  const auto trajectory = start(problem, settings, {settings.run.threads, step});
  for (unsigned n = 1; n <= n_steps; ++n)
    trajectory->advance({step, n * step});
  return read(*trajectory, trajectory->time(), component);
}

Array<double> on_grid(const Problem &problem, const ClosedForm &function)
{
  Array<double> values;
  for (std::size_t i = 0; i < problem.grid.size(); ++i)
  {
    const auto [x, y, z] = problem.grid.point(i);
    const Complex value = function(x, y, z);
    values.push_back(value.real());
    if (problem.complex)
      values.push_back(value.imag());
  }
  return values;
}

double relative_error(const Array<double> &values, const Array<double> &reference)
{
  double error = 0;
  double norm = 0;
  for (std::size_t i = 0; i < reference.size(); ++i)
  {
    error += std::pow(values.at(i) - reference[i], 2);
    norm += std::pow(reference[i], 2);
  }
  return std::sqrt(error / norm);
}
} // namespace tgm::test
