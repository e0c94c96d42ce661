#include "analysis/wall_polynomials.h"
#include "analysis/whole_equations.h"
#include "case/comparison_entries.h"
#include "case/read_mesh.h"
#include "case/values.h"
#include "checks/checks.h"
#include "model/events.h"
#include "model/wall_conditions.h"

#include <climits>

namespace tgm
{
namespace
{
constexpr const char *left_key = part::left_hand_side.key;

double parse_step(const Text &text, const Scope &scope, const TimeSpan &span)
{
  const double step = parse_number(text, scope);
  check_step(step, span);
  return step;
}

// Admits every time derivative, so that the other keys can be checked without the real operator.
Problem stand_in_problem(const Grid &grid, const Scope &scope)
{
  constexpr unsigned any_order = 32;
  LinearOperator op;
  for (unsigned f = 0; f < scope.fields.size(); ++f)
    op.terms.push_back({f, f, any_order, no_derivative()});
  return {grid,
          op,
          Fields(scope.fields, op, grid, std::vector(scope.fields.size(), parity_of(grid))),
          scope.complex_fields,
          std::vector(scope.fields.size(), constant(0)),
          {}};
}

// Goes on past a mistake, with a stand-in for the value that causes no further ones.
class Reader
{
public:
  Reader(const Input &asked, Host &host, Mistakes &mistakes)
    : input(asked), parameters(asked.parameters), choices(asked.choices), host(host),
      mistakes(mistakes)
  {
  }

  Simulation read_all()
  {
    for (const Text &definition : parameters.lexed(definitions_key).split(";"))
      if (!check(definitions_key,
                 [&](const Text & /*all*/) { define_expressions(definition, scope); }))
        refuse_name(definition.tokens()[0].text, scope);
    read_constants();
    scope.dimension = 3;
    has_dimension = read("Dimension", scope.dimension,
                         [&](const Text &text) { return parse_integer(text, scope, 1, 3); });
    scope.is_on_mesh = has_mesh(parameters);
    const bool finds_fields = has_equations && parameters.text("Equation/Fields") == "u";
    if (!finds_fields)
      read_fields("Equation/Fields", define_fields);
    mistakes.attempt([&] { refuse_keys_of_other_domain(parameters); });
    const Grid grid = scope.is_on_mesh ? read_mesh() : read_grid();
    read_data(input, has_grid ? &grid : nullptr, scope, host, mistakes);
    if (finds_fields)
      read_fields(part::equations.key, define_fields_of);
    check_definitions();
    for (const Part &own :
         {part::left_hand_side, part::source, part::initial_values, part::equations,
          part::after_each_step, part::timed_events, part::mesh_conditions})
      scope.complex_fields =
        scope.complex_fields || mentions_complex(parameters.lexed(own.key), scope);
    for (const Text &text : walls)
      scope.complex_fields = scope.complex_fields || mentions_complex(text, scope);
    for (const auto &entry : choices.integrators.entries())
      methods.push_back(entry.make(parameters, scope));
    const Request request = read_request();
    Case asked =
      checked_case(read_problem(grid), request, methods,
                   [&](const Finding &mistake) { mistakes.add(parameters.message(mistake)); });
    if (scope.is_on_mesh)
    {
      // A stand-in for a mesh would have mistakes of its own.
      mistakes.raise();
      add_mesh(*coarse_mesh, parameters, scope, request.n_threads, host, asked.problem);
    }
    if (can_be_shared(grid))
      asked.run.communicator = host.ranks;
    // A source that has been refused may not bear analysis.
    if (!mistakes.empty())
      asked.problem.source.clear();
    Simulation simulation{asked, parameters, choices, host, scope, analyse(asked.problem), {}, {}};
    read_exact_solution(simulation);
    settle_steps(simulation, simulation.equation,
                 request.has_automatic_step && !needs_short_steps(simulation.run.time_step));
    read_comparison(simulation);
    if (mistakes.empty())
      warn_of_unused_constants(parameters, scope, host);
    return simulation;
  }

private:
  bool check(const char *key, const std::function<void(const Text &)> &check_text)
  {
    return mistakes.attempt([&] { parameters.parse(key, check_text); });
  }

  // Leaves the value alone if the text is refused.
  template <typename Value, typename Convert>
  bool read(const char *key, Value &value, const Convert &convert)
  {
    return check(key, [&](const Text &text) { value = convert(text); });
  }

  void read_fields(const char *key, void (*define)(const Text &, Scope &))
  {
    has_fields = check(key, [&](const Text &text) { define(text, scope); });
    if (scope.fields.empty())
      scope.fields = {"u"};
  }

  // Each is blamed for its own mistakes, and not the keys that use it.
  void check_definitions()
  {
    std::vector<std::string> names(scope.definitions.size());
    for (const auto &[name, definition] : scope.definitions)
      names[definition.number] = name;
    for (const std::string &name : names)
      if (has_fields &&
          !check(definitions_key, [&](const Text & /*all*/) { check_definition(name, scope); }))
        scope.refused.insert(name);
  }

  void read_constants()
  {
    constexpr unsigned most_refused = 20;
    unsigned n_refused = 0;
    for (const Text &definition : parameters.lexed(constants_key).split(",;"))
      try
      {
        define_constants(definition, scope);
      }
      catch (const InputError &error)
      {
        if (dynamic_cast<const ConsequentError *>(&error) == nullptr)
          mistakes.add(parameters.place(constants_key) + ": " + error.what());
        refuse_name(definition.sides() ? definition.sides()->first : definition, scope);
        if (++n_refused == most_refused)
          mistakes.raise();
      }
  }

  template <typename Value, typename Convert>
  bool read_per_axis(const char *key, std::vector<Axis> &axes, Value Axis::*member,
                     const Convert &convert)
  {
    return check(key,
                 [&](const Text &text)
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
    const auto number = [&](const Text &text) { return parse_number(text, scope); };
    const auto count = [&](const Text &text) { return parse_points(text, scope); };
    std::vector<Axis> axes(scope.dimension, {3, -1e100, 1e100});
    Grid grid(axes);
    has_grid = has_dimension;
    has_grid &= read_per_axis("Grid/Points", axes, &Axis::points, count);
    has_grid &= read_per_axis("Grid/Lower corner", axes, &Axis::lower, number);
    has_grid &= read_per_axis("Grid/Upper corner", axes, &Axis::upper, number);
    has_grid &= read_per_axis("Grid/Boundary", axes, &Axis::boundary, parse_boundary);
    has_grid &= read_per_axis(part::basis.key, axes, &Axis::basis, parse_basis);
    for (std::size_t number = 0; number < walls.size(); ++number)
      walls[number] = parameters.lexed(part::walls[number].key);
    for (unsigned a = 0; a < axes.size(); ++a)
    {
      if (is_legendre(axes[a]) && axes[a].boundary == Boundary::open)
      {
        mistakes.add(parameters.message(
          {part::boundary, "The ends of a Legendre axis are walls, and cannot be open. Give them "
                           "absorbing conditions, such as 'dt(u) + c*dx(u) = 0' on the upper."}));
        axes[a].boundary = Boundary::periodic;
      }
      scope.legendre_axes |= is_legendre(axes[a]) ? 1U << a : 0;
      axes[a].boundary = with_named_walls(axes[a].boundary, walls, a);
      kinds.push_back({3, 0, 1, axes[a].boundary, axes[a].basis});
      if (names_axis(walls, a) && !axes[a].has_walls() && !is_half_open(axes[a]))
        axes[a].boundary = Boundary::neumann;
    }
    const bool ordered = std::all_of(axes.begin(), axes.end(),
                                     [](const Axis &axis) { return axis.lower < axis.upper; });
    has_grid &= has_dimension && read(ordered ? "Grid/Points" : "Grid/Upper corner", grid,
                                      [&](const Text & /*text*/) { return Grid(axes); });
    return grid;
  }

  Grid read_mesh()
  {
    kinds.assign(scope.dimension, {3, 0, 1});
    has_grid = has_dimension &&
               mistakes.attempt([&] { coarse_mesh = read_coarse_mesh(parameters, scope, host); });
    return has_grid ? grid_around(*coarse_mesh) : Grid(kinds);
  }

  Request read_request()
  {
    const auto number = [&](const Text &text) { return parse_number(text, scope); };
    const auto count = [&](const Text &text) { return parse_integer(text, scope, 0, INT_MAX); };
    constexpr std::size_t most_threads = 1024;
    Request request;
    const bool has_start = read(part::start_time.key, request.start_time, number);
    has_span = read(part::end_time.key, request.end_time, number) && has_start;
    if (!has_span)
      request.end_time = request.start_time;
    has_span = has_span && request.end_time >= request.start_time;
    span = {request.start_time, std::max(request.start_time, request.end_time)};
    read(part::threads.key, request.n_threads,
         [&](const Text &text) { return parse_integer(text, scope, 0, most_threads); });
    if (request.n_threads == 0)
      request.n_threads = host.n_cores;
    request.has_automatic_step = has_automatic_step(parameters);
    if (!request.has_automatic_step)
      read(part::time_step.key, request.time_step, number);
    read(part::nodes.key, request.n_nodes, count);
    read(part::tolerance.key, request.tolerance, number);
    read(part::absolute_tolerance.key, request.absolute_tolerance, number);
    read(part::propagator_tolerance.key, request.propagator_tolerance, number);
    read(part::layer_points.key, request.layer_points, count);
    request.integrator = parameters.text(part::integrator.key);
    request.source_rule = parameters.text(part::source_rule.key);
    request.nonlinear_scheme = parameters.text(part::nonlinear_scheme.key);
    request.dealiasing = parameters.text(part::dealiasing.key);
    request.error_estimates = parameters.text(part::error_estimates.key);
    request.calculus = parameters.text(part::calculus.key);
    read(part::seed.key, request.seed, count);
    request.leaves_steps_open = leaves_steps_open(parameters);
    request.needs_fixed_steps = needs_fixed_steps(parameters);
    return request;
  }

  Problem read_equations(const Grid &grid) const
  {
    for (const Parameters::Declaration &declaration : parameters.declarations())
      for (const Part &other :
           {part::linear_operator, part::coefficient, part::left_hand_side, part::source})
        if (declaration.key == other.key &&
            fold(parameters.text(other.key)) != declaration.default_value)
          parameters.refuse(
            other.key,
            "Equations is set, and holds all of the equation. Leave one of the two out.");
    return parameters.parse(part::equations.key,
                            [&](const Text &text) {
                              return problem_of_equations(
                                text, grid, scope, parse_wall_kinds(walls, Grid(kinds), scope));
                            });
  }

  void read_events(Problem &problem)
  {
    const Fields &fields = problem.fields;
    read(part::after_each_step.key, problem.events.after_each_step,
         [&](const Text &text) { return parse_assignments_in_turn(text, fields, scope); });
    read(part::timed_events.key, problem.events.at_times,
         [&](const Text &text)
         { return parse_timed_assignments(text, fields, scope, span.start); });
    read(part::stop_when.key, problem.events.stop_when,
         [&](const Text &text) { return parse_stop_condition(text, fields, scope); });
  }

  Problem read_operator(const Grid &grid) const
  {
    const auto entry = parameters.parse(part::linear_operator.key, [&](const std::string &name)
                                        { return choices.operators.find(name); });
    const bool is_general = entry.name == "general";
    if (!is_general && !parameters.text(left_key).empty())
      parameters.refuse(left_key, "The operator " + quote(entry.name) +
                                    " would ignore it. Set Operator = general.");
    if (is_general && parameters.text(part::coefficient.key) != "1")
      host.warn(parameters.place(part::coefficient.key) + ": The operator 'general' ignores it.");
    const LinearOperator op = entry.make(parameters, scope);
    return parameters.parse(
      is_general ? left_key : part::linear_operator.key, [&](const Text & /*text*/)
      { return problem_of(op, grid, scope, parse_wall_kinds(walls, Grid(kinds), scope)); });
  }

  void check_series(const char *key, const std::vector<Expr> &expressions, const Grid &grid,
                    const TimeSpan &times)
  {
    for (const Expr &e : expressions)
      if (e && has_grid && has_span && !scope.data.empty())
        check(key, [&](const Text & /*text*/) { check_series_ranges(e, grid, times); });
  }

  void read_source(Problem &problem)
  {
    mistakes.attempt(
      [&]
      {
        for (const plugin::Source &source :
             choices.sources.make_listed(sources_key, parameters, scope))
          problem.source[0] = problem.source[0] + callback(uses_grid | uses_time, source);
      });
    check(part::source.key,
          [&](const Text &text)
          {
            const std::vector<Expr> rows = parse_source(text, problem.fields, scope);
            for (unsigned row = 0; row < rows.size(); ++row)
              add_source(problem, row, rows[row]);
          });
    if (input.make_source)
      problem.array_source = input.make_source(problem);
    if (any_holds(problem.source, {Op::noise}))
      host.note(parameters.message({part::source, "noise(seed) is frozen in time. For noise that "
                                                  "changes, write white(n)."}));
  }

  Problem read_problem(const Grid &grid)
  {
    Problem problem = stand_in_problem(grid, scope);
    const bool has_operator =
      has_fields &&
      mistakes.attempt([&]
                       { problem = has_equations ? read_equations(grid) : read_operator(grid); });
    if (!has_fields)
      return problem;
    read_source(problem);
    read_events(problem);
    read(part::initial_values.key, problem.initial,
         [&](const Text &text) { return parse_initial_values(text, problem.fields, scope); });
    check(part::walls[0].key,
          [&](const Text & /*one*/)
          {
            if (has_operator && has_grid)
              set_walls(problem, walls, scope);
          });
    for (const auto &[field, wall, value] : problem.wall_values)
      check_series(part::walls[wall.number()].key, {on_wall(value, wall, place_of(wall, grid))},
                   grid, span);
    for (const WallCondition &condition : problem.conditions)
      check_series(part::walls[condition.wall.number()].key,
                   {on_wall(condition.value, condition.wall, place_of(condition.wall, grid))}, grid,
                   span);
    check_series(part::source.key, problem.source, grid, span);
    check_series(part::initial_values.key, problem.initial, grid, {span.start, span.start});
    return problem;
  }

  // Probes and statistics without an interval are sampled at each step, and a comparison takes the
  // run's own. Where the interval is a few steps, reading between longer ones would cost more.
  bool needs_short_steps(double step) const
  {
    constexpr double few_steps = 4;
    double interval = 0;
    Mistakes().attempt(
      [&] { interval = parse_number(parameters.lexed("Output/Probe interval"), scope); });
    const bool is_sampled =
      !parameters.text(probes_key).empty() || !parameters.text("Output/Statistics").empty();
    return asks_for_comparison(parameters) || (is_sampled && interval < few_steps * step);
  }

  void read_exact_solution(Simulation &simulation)
  {
    constexpr const char *key = exact_solution_key;
    std::vector<Expr> &exact = simulation.exact_solution;
    if (has_fields)
      read(key, exact,
           [&](const Text &text)
           { return parse_exact_solution(text, simulation.problem.fields, scope); });
    if (std::all_of(exact.begin(), exact.end(), [](const Expr &e) { return !e; }))
      exact.clear();
    check_series(key, exact, simulation.problem.grid, {span.end, span.end});
  }

  void read_comparison(Simulation &simulation)
  {
    constexpr const char *integrators_key = "Comparison/Integrators";
    const auto contender = [&](const Text &text)
    { return parse_contender(text.plain(), methods, simulation); };
    const auto step = [&](const Text &text) { return parse_step(text, scope, span); };
    ComparisonPlan &plan = simulation.comparison;
    read(integrators_key, plan.contenders,
         [&](const Text &text) { return parse_list(text, ',', contender); });
    read("Comparison/Time steps", plan.steps,
         [&](const Text &text) { return parse_list(text, ',', step); });
    if (has_grid)
      read("Comparison/Points", plan.grids,
           [&](const Text &text) { return parse_grids(text, simulation.problem.grid, scope); });
    for (std::size_t k = 0; mistakes.empty() && k < plan.contenders.size(); ++k)
      check_contender(integrators_key, plan.contenders[k], simulation);
    if (plan.contenders.empty() && plan.steps.empty() && plan.grids.empty())
      return;
    if (!simulation.problem.noise.rows.empty())
      mistakes.add(parameters.place(plan.steps.empty()
                                      ? plan.grids.empty() ? integrators_key : "Comparison/Points"
                                      : "Comparison/Time steps") +
                   ": With noise, each step and grid has another path, so they cannot be compared. "
                   "The run's estimate in time follows its own path.");
    if (simulation.problem.array_source && !plan.grids.empty())
      mistakes.add(parameters.place("Comparison/Points") +
                   ": A source that is a function of arrays is tied to the run's own grid.");
    if (plan.contenders.empty())
      plan.contenders = {simulation};
    if (plan.steps.empty())
      plan.steps = {simulation.run.time_step};
  }

  // What is needed only after the run is refused before it.
  void check_contender(const char *key, const Settings &contender, const Simulation &simulation)
  {
    try
    {
      contender.method.scheme_for(simulation.equation, contender.tgm_options);
      if (const std::string reason = idle_variant(contender, simulation); !reason.empty())
        host.warn(parameters.place(key) + ": " + reason);
    }
    catch (const ProblemError &error)
    {
      mistakes.add(parameters.place(key) + ": " + quote(contender.method.name) + " cannot run. " +
                   error.text);
    }
  }

  const Input &input;
  const Parameters &parameters;
  const Choices &choices;
  Host &host;
  Mistakes &mistakes;
  const bool has_equations = !parameters.text(part::equations.key).empty();
  Scope scope;
  std::vector<Method> methods;
  std::shared_ptr<const CoarseMesh> coarse_mesh;
  WallTexts walls;
  std::vector<Axis> kinds; // the axes with only their basis, and Grid/Boundary as it was given
  TimeSpan span{0, 0};
  // Whether these are the user's, and no stand-ins.
  bool has_dimension = false;
  bool has_fields = false;
  bool has_grid = false;
  bool has_span = false;
};
} // namespace

Simulation read_simulation(const Input &asked, Host &host, Mistakes &mistakes)
{
  return Reader(asked, host, mistakes).read_all();
}
} // namespace tgm
