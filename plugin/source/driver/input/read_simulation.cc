#include "driver/input/data.h"
#include "driver/input/simulation.h"
#include "driver/input/values.h"
#include "driver/system/warning.h"
#include "equation/series_range.h"

namespace tgm
{
namespace
{
constexpr const char *source_key = "Equation/Source";
constexpr const char *initial_key = "Equation/Initial values";

double parse_step(const std::string &text, const Scope &scope, const TimeSpan &span)
{
  const double step = parse_number(text, scope);
  if (step <= 0)
    throw InputError("It must be above 0, but is " + exact_text(step) + ".");
  const double n_steps = (span.end - span.start) / step;
  if (n_steps > 1e12)
    throw InputError("It takes " + rounded_text(n_steps, 3) + " steps, past the limit of 1e12.");
  require_resolvable(step, span.start);
  return step;
}

// Admits every time derivative, so that the other keys can be checked without the real operator.
LinearOperator stand_in_operator(const Scope &scope)
{
  LinearOperator op{scope.fields, {}};
  for (unsigned f = 0; f < op.n_fields(); ++f)
    op.terms.push_back({f, f, 32, no_derivative()});
  return op;
}

// Goes on past a mistake, with a stand-in for the value that causes no further ones.
class Reader
{
public:
  Reader(const Parameters &parameters, Mistakes &mistakes)
    : parameters(parameters), mistakes(mistakes)
  {
  }

  Simulation read_all()
  {
    read_constants();
    scope.dimension = 3;
    has_dimension = read("Dimension", scope.dimension,
                         [&](const std::string &text) { return parse_integer(text, scope, 1, 3); });
    has_fields =
      check("Equation/Fields", [&](const std::string &text) { define_fields(text, scope); });
    if (scope.fields.empty())
      scope.fields = {"u"};
    const Grid grid = read_grid();
    read_data(parameters, has_grid ? &grid : nullptr, scope, mistakes);
    for (const char *key : {"Equation/Left hand side", source_key, initial_key})
      scope.complex_fields = scope.complex_fields || mentions_complex(parameters.text(key), scope);
    read_span();

    Simulation simulation{parameters, scope, read_problem(grid), {}, "tgm", {1, 1}, {}, {}, {}};
    read_exact_solution(simulation);
    read_method(simulation);
    read_tgm_options(simulation);
    read_comparison(simulation);
    return simulation;
  }

private:
  bool check(const char *key, const std::function<void(const std::string &)> &check_text)
  {
    return mistakes.attempt([&] { parameters.parse(key, check_text); });
  }

  // Leaves the value alone if the text is refused.
  template <typename Value, typename Convert>
  bool read(const char *key, Value &value, const Convert &convert)
  {
    return check(key, [&](const std::string &text) { value = convert(text); });
  }

  void read_constants()
  {
    std::string text = parameters.text("Constants");
    std::replace(text.begin(), text.end(), ';', ',');
    unsigned n_refused = 0;
    for (const std::string &definition : split(text, ','))
      try
      {
        define_constants(definition, scope);
      }
      catch (const InputError &error)
      {
        if (dynamic_cast<const ConsequentError *>(&error) == nullptr)
          mistakes.add(parameters.place("Constants") + ": " + error.what());
        refuse_name(trim(definition.substr(0, definition.find('='))), scope);
        if (++n_refused == 20)
          mistakes.raise();
      }
  }

  template <typename Value, typename Convert>
  bool read_per_axis(const char *key, std::vector<Axis> &axes, Value Axis::*member,
                     const Convert &convert)
  {
    return check(key,
                 [&](const std::string &text)
                 {
                   const auto values = parse_list(text, ',', convert);
                   if (values.empty() ||
                       (has_dimension && values.size() != 1 && values.size() != axes.size()))
                     throw InputError("It has " + std::to_string(values.size()) +
                                      " comma-separated values, but Dimension is " +
                                      std::to_string(axes.size()) + ". Give one, or one per axis." +
                                      (std::is_same_v<Value, double> && !values.empty()
                                         ? " A decimal comma must be a point."
                                         : ""));
                   for (std::size_t a = 0; a < axes.size(); ++a)
                     axes[a].*member = static_cast<Value>(values[std::min(a, values.size() - 1)]);
                 });
  }

  Grid read_grid()
  {
    const auto number = [&](const std::string &text) { return parse_number(text, scope); };
    const auto count = [&](const std::string &text)
    { return parse_integer(text, scope, 1, 1U << 29); };
    std::vector<Axis> axes(scope.dimension, {3, -1e100, 1e100});
    Grid grid(axes);
    has_grid = has_dimension;
    has_grid &= read_per_axis("Grid/Points", axes, &Axis::points, count);
    has_grid &= read_per_axis("Grid/Lower corner", axes, &Axis::lower, number);
    has_grid &= read_per_axis("Grid/Upper corner", axes, &Axis::upper, number);
    has_grid &= read_per_axis("Grid/Boundary", axes, &Axis::boundary, parse_boundary);
    const bool ordered = std::all_of(axes.begin(), axes.end(),
                                     [](const Axis &axis) { return axis.lower < axis.upper; });
    has_grid &= has_dimension && read(ordered ? "Grid/Points" : "Grid/Upper corner", grid,
                                      [&](const std::string & /*text*/) { return Grid(axes); });
    return grid;
  }

  void read_span()
  {
    const bool has_start = read("Time stepping/Start time", span.start,
                                [&](const std::string &text) { return parse_number(text, scope); });
    span.end = span.start;
    const auto parse_end = [&](const std::string &text)
    {
      const double end = parse_number(text, scope);
      if (has_start && end < span.start)
        throw InputError(exact_text(end) + " lies before the start time " + exact_text(span.start) +
                         ".");
      return has_start ? end : span.start;
    };
    has_span = read("Time stepping/End time", span.end, parse_end) && has_start;
  }

  LinearOperator read_operator(const Grid &grid) const
  {
    const Operators::Entry entry = parameters.parse("Equation/Operator", Operators::find);
    if (entry.name != "general" && !parameters.text("Equation/Left hand side").empty())
      parameters.refuse("Equation/Left hand side", "The operator " + quote(entry.name) +
                                                     " would ignore it. Set Operator = general.");
    if (entry.name == "general" && parameters.text("Equation/Coefficient") != "1")
      warn(parameters.place("Equation/Coefficient") + ": The operator 'general' ignores it.");
    LinearOperator op = entry.make(parameters, scope);
    parameters.parse("Grid/Boundary", [&](const std::string & /*text*/) { check_walls(op, grid); });
    return op;
  }

  void check_series(const char *key, const std::vector<Expr> &expressions, const Grid &grid,
                    const TimeSpan &times)
  {
    for (const Expr &e : expressions)
      if (e && has_grid && has_span && !scope.data.empty())
        check(key, [&](const std::string & /*text*/) { check_series_ranges(e, grid, times); });
  }

  Problem read_problem(const Grid &grid)
  {
    Problem problem{grid,    stand_in_operator(scope), scope.complex_fields, {}, {}, span.start,
                    span.end};
    if (has_fields)
      mistakes.attempt([&] { problem.op = read_operator(grid); });
    problem.source.assign(problem.op.n_fields(), constant(0));
    problem.initial.assign(problem.op.n_components(), constant(0));
    if (!has_fields)
      return problem;
    for (const Sources::Entry &entry : Sources::entries())
      mistakes.attempt(
        [&]
        {
          const std::vector<Expr> rows = entry.make(parameters, problem.op, scope);
          for (std::size_t row = 0; row < rows.size(); ++row)
            problem.source[row] = problem.source[row] + rows[row];
        });
    read(initial_key, problem.initial,
         [&](const std::string &text) { return parse_initial_values(text, problem.op, scope); });
    check_series(source_key, problem.source, grid, span);
    check_series(initial_key, problem.initial, grid, {span.start, span.start});
    return problem;
  }

  void read_exact_solution(Simulation &simulation)
  {
    constexpr const char *key = "Equation/Exact solution";
    std::vector<Expr> &exact = simulation.exact_solution;
    if (has_fields)
      read(key, exact,
           [&](const std::string &text)
           { return parse_exact_solution(text, simulation.problem.op, scope); });
    if (std::all_of(exact.begin(), exact.end(), [](const Expr &e) { return !e; }))
      exact.clear();
    check_series(key, exact, simulation.problem.grid, {span.end, span.end});
  }

  void read_method(Simulation &simulation)
  {
    RunOptions &run = simulation.run;
    read("Threads", run.threads,
         [&](const std::string &text) { return parse_integer(text, scope, 0, 1024); });
    if (run.threads == 0)
      run.threads = default_threads();
    if (scope.dimension > 1)
      run.communicator = world();
    read("Time stepping/Time step", run.time_step,
         [&](const std::string &text) { return parse_step(text, scope, span); });
    read("Time stepping/Integrator", simulation.integrator,
         [](const std::string &text) { return Integrators::find(text).name; });
  }

  void read_tgm_options(Simulation &simulation)
  {
    const auto tolerance = [&](const std::string &text)
    {
      const double value = parse_non_negative(text, scope);
      if (value > 0 && simulation.integrator != "tgm")
        throw InputError("Only the integrator 'tgm' adapts its steps.");
      return value;
    };
    TgmOptions &options = simulation.tgm_options;
    read("Time stepping/Tolerance", options.tolerance, tolerance);
    read("Time stepping/Absolute tolerance", options.absolute_tolerance, tolerance);
    read("Time stepping/TGM/Source rule", options.source_rule, parse_source_rule);
    read("Time stepping/TGM/Nodes", options.n_nodes,
         [&](const std::string &text) { return parse_integer(text, scope, 1, 8); });
    read("Time stepping/TGM/Nonlinear scheme", options.nonlinear_scheme, parse_nonlinear_scheme);
    read("Time stepping/TGM/Dealiasing", options.dealiasing, parse_dealiasing);
  }

  void read_comparison(Simulation &simulation)
  {
    const auto name = [](const std::string &text) { return Integrators::find(text).name; };
    const auto step = [&](const std::string &text) { return parse_step(text, scope, span); };
    auto &names = simulation.compared_integrators;
    auto &steps = simulation.compared_steps;
    read("Comparison/Integrators", names,
         [&](const std::string &text) { return parse_list(text, ',', name); });
    read("Comparison/Time steps", steps,
         [&](const std::string &text) { return parse_list(text, ',', step); });
    if (names.empty() && !steps.empty())
      names = {simulation.integrator};
    if (steps.empty() && !names.empty())
      steps = {simulation.run.time_step};
  }

  const Parameters &parameters;
  Mistakes &mistakes;
  Scope scope;
  TimeSpan span{0, 0};
  // Whether these are the user's, and no stand-ins.
  bool has_dimension = false;
  bool has_fields = false;
  bool has_grid = false;
  bool has_span = false;
};
} // namespace

Simulation read_simulation(const Parameters &parameters, Mistakes &mistakes)
{
  return Reader(parameters, mistakes).read_all();
}
} // namespace tgm
