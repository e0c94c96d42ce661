#include "driver/simulation.h"

#include "driver/values.h"
#include "driver/world.h"

#include <limits>

namespace tgm
{
namespace
{
template <typename Convert>
auto read_per_axis(const Parameters &parameters, const std::string &key, unsigned dimension,
                   const Convert &convert)
{
  auto values =
    parameters.parse(key, [&](const std::string &text) { return parse_list(text, ',', convert); });
  if (values.size() != 1 && values.size() != dimension)
    parameters.refuse(key, "It has " + std::to_string(values.size()) +
                             " comma-separated values, but Dimension is " +
                             std::to_string(dimension) + ". Give one, or one per axis.");
  const auto first = values.front();
  values.resize(dimension, first);
  return values;
}

Grid read_grid(const Parameters &parameters, const Scope &scope)
{
  const unsigned dimension = scope.dimension;
  const auto number = [&](const std::string &text) { return parse_real(text, scope); };
  const auto points =
    read_per_axis(parameters, "Grid/Points", dimension,
                  [&](const std::string &text) { return parse_integer(text, scope, 1, 1U << 29); });
  const auto lower = read_per_axis(parameters, "Grid/Lower corner", dimension, number);
  const auto upper = read_per_axis(parameters, "Grid/Upper corner", dimension, number);
  const auto boundary = read_per_axis(parameters, "Grid/Boundary", dimension,
                                      [](const std::string &text) {
                                        return choose(text, {"periodic", "dirichlet", "neumann"});
                                      });

  std::vector<Axis> axes(dimension);
  bool ordered = true;
  for (unsigned a = 0; a < dimension; ++a)
  {
    axes[a] = {points[a], lower[a], upper[a], static_cast<Boundary>(boundary[a])};
    ordered = ordered && lower[a] < upper[a];
  }
  return parameters.parse(ordered ? "Grid/Points" : "Grid/Upper corner",
                          [&](const std::string & /*text*/) { return Grid(axes); });
}

Scope read_scope(const Parameters &parameters)
{
  Scope scope;
  parameters.parse("Constants", [&](const std::string &text) { define_constants(text, scope); });
  scope.dimension = parameters.parse("Dimension", [&](const std::string &text)
                                     { return parse_integer(text, scope, 1, 3); });
  parameters.parse("Equation/Fields", [&](const std::string &text) { define_fields(text, scope); });
  for (const char *key : {"Equation/Left hand side", "Equation/Source", "Equation/Initial values"})
    scope.complex_fields = scope.complex_fields || mentions_complex(parameters.text(key), scope);
  return scope;
}

LinearOperator read_operator(const Parameters &parameters, const Scope &scope, const Grid &grid)
{
  const Operators::Entry entry = parameters.parse("Equation/Operator", Operators::find);
  if (entry.name != "general" && !parameters.text("Equation/Left hand side").empty())
    parameters.refuse("Equation/Left hand side", "The operator " + quote(entry.name) +
                                                   " would ignore it. Set Operator = general.");
  LinearOperator op = entry.make(parameters, scope);
  parameters.parse("Grid/Boundary", [&](const std::string & /*text*/) { check_walls(op, grid); });
  return op;
}

Problem read_problem(const Parameters &parameters, const Scope &scope)
{
  const Grid grid = read_grid(parameters, scope);
  const LinearOperator op = read_operator(parameters, scope, grid);

  std::vector<Expr> source(op.n_fields(), constant(0));
  for (const Sources::Entry &entry : Sources::entries())
  {
    const std::vector<Expr> rows = entry.make(parameters, op, scope);
    for (std::size_t row = 0; row < rows.size(); ++row)
      source[row] = is_zero(source[row]) ? rows[row] : source[row] + rows[row];
  }
  const std::vector<Expr> initial =
    parameters.parse("Equation/Initial values", [&](const std::string &text)
                     { return parse_initial_values(text, op, scope); });

  const double start = read_real(parameters, "Time stepping/Start time", scope);
  const double end = read_real(parameters, "Time stepping/End time", scope);
  if (end < start)
    parameters.refuse("Time stepping/End time",
                      exact_text(end) + " lies before the start time " + exact_text(start) + ".");
  return {grid, op, scope.complex_fields, source, initial, start, end};
}

double parse_step(const std::string &text, const Scope &scope, const Problem &problem)
{
  const double step = parse_positive(text, scope);
  const double n_steps = (problem.end_time - problem.start_time) / step;
  if (n_steps > 1e12)
    throw InputError("It takes " + rounded_text(n_steps, 3) + " steps, past the limit of 1e12.");
  if (step < 64 * std::numeric_limits<double>::epsilon() * std::abs(problem.start_time))
    throw InputError("A step of " + exact_text(step) + " is lost in the start time's rounding.");
  return step;
}

void read_comparison(Simulation &simulation)
{
  const auto name = [](const std::string &text) { return Integrators::find(text).name; };
  const auto step = [&](const std::string &text)
  { return parse_step(text, simulation.scope, simulation.problem); };
  auto &names = simulation.compared_integrators;
  auto &steps = simulation.compared_steps;
  names = simulation.parameters.parse("Comparison/Integrators", [&](const std::string &text)
                                      { return parse_list(text, ',', name); });
  steps = simulation.parameters.parse("Comparison/Time steps", [&](const std::string &text)
                                      { return parse_list(text, ',', step); });
  if (names.empty() && !steps.empty())
    names = {simulation.integrator};
  if (steps.empty() && !names.empty())
    steps = {simulation.run.time_step};
}
} // namespace

Method Simulation::make_method(const std::string &name, double time_step,
                               const std::string &key) const
{
  try
  {
    return Integrators::find(name).make(*this, {run.threads, time_step, run.communicator});
  }
  catch (const ParameterError &)
  {
    throw;
  }
  catch (const InputError &error)
  {
    // The core names the part of the problem that is at fault, if one is.
    const std::string cause = error.what();
    for (const std::string part : {"Initial values", "Source"})
      if (cause.rfind(part + ": ", 0) == 0)
        parameters.refuse("Equation/" + part, cause.substr(part.size() + 2));
    parameters.refuse(key, cause);
  }
}

void declare_simulation_parameters(Parameters &parameters)
{
  parameters.declare("Dimension", "1", "1, 2 or 3.");
  parameters.declare("Constants", "",
                     "Names for numbers: `h = 10/63, L = 64*h`. Later ones may use earlier ones.");
  parameters.declare("Threads", "0", "Per process. 0 shares the available cores among the ranks.");

  parameters.declare("Grid/Points", "64",
                     "Per axis; odd, even or prime. A periodic axis has no point at the upper "
                     "corner. An axis with walls has one on each wall.");
  parameters.declare("Grid/Lower corner", "0", "Per axis.");
  parameters.declare("Grid/Upper corner", "1", "Per axis.");
  parameters.declare(
    "Grid/Boundary", "periodic",
    "Per axis: `periodic`, `dirichlet` (u = 0) or `neumann` (zero normal derivative).");

  parameters.declare("Equation/Operator", "diffusion",
                     "The equation's linear part." + Operators::describe_choices());
  parameters.declare("Equation/Coefficient", "1", "The operator's c.");
  parameters.declare("Equation/Fields", "u", "The unknowns' names, comma-separated.");
  Operators::declare_parameters(parameters);
  Sources::declare_parameters(parameters);
  parameters.declare("Equation/Initial values", "0",
                     "Such as `u = sin(x); dt(u) = 0; dt(u,2) = 1`. What is left out is 0.");
  parameters.declare("Equation/Exact solution", "",
                     "Such as `u = exp(-t)*sin(x)`. If given, errors are reported against it.");

  parameters.declare("Time stepping/Integrator", "tgm",
                     "The method." + Integrators::describe_choices());
  parameters.declare("Time stepping/Start time", "0", "The time of the initial values.");
  parameters.declare("Time stepping/End time", "1", "The last step is shortened to land on it.");
  parameters.declare("Time stepping/Time step", "0.01", "Step n ends at start + n*step.");
  Integrators::declare_parameters(parameters);

  parameters.declare("Comparison/Integrators", "",
                     "Integrators that also run, each at each of the time steps, for "
                     "`comparison.csv`. If only steps are given: the run's own.");
  parameters.declare("Comparison/Time steps", "",
                     "A list of steps. If only integrators are given: the run's own.");
}

Simulation read_simulation(const Parameters &parameters)
{
  const Scope scope = read_scope(parameters);
  const Problem problem = read_problem(parameters, scope);

  std::vector<Expr> exact =
    parameters.parse("Equation/Exact solution", [&](const std::string &text)
                     { return parse_exact_solution(text, problem.op, scope); });
  if (std::all_of(exact.begin(), exact.end(), [](const Expr &e) { return !e; }))
    exact.clear();

  const unsigned threads = parameters.parse("Threads", [&](const std::string &text)
                                            { return parse_integer(text, scope, 0, 1024); });
  const double step = parameters.parse("Time stepping/Time step", [&](const std::string &text)
                                       { return parse_step(text, scope, problem); });
  Simulation simulation{parameters,
                        scope,
                        problem,
                        exact,
                        parameters.parse("Time stepping/Integrator", Integrators::find).name,
                        {threads > 0 ? threads : default_threads(), step,
                         scope.dimension > 1 ? world() : Communicator()},
                        {},
                        {}};
  read_comparison(simulation);
  return simulation;
}
} // namespace tgm
