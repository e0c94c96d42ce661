#include "analysis/whole_equations.h"
#include "api/arguments.h"
#include "api/evolution.h"
#include "api/operator.h"
#include "expression/fourier_symbol.h"
#include "expression/point_sources.h"
#include "expression/time_series.h"
#include "model/events.h"
#include "model/wall_conditions.h"
#include "model/walls.h"

namespace tgm
{
namespace
{
template <typename Number>
constexpr bool is_complex = std::is_same_v<Number, Complex>;

template <typename Number>
GridData as_data(const std::string &name, const std::vector<Number> &values)
{
  const auto *first = reinterpret_cast<const double *>(values.data());
  return {name, is_complex<Number>, {first, first + values.size() * (is_complex<Number> ? 2 : 1)}};
}

template <typename Number>
GridData to_data(const std::string &name, const std::vector<Number> &values, const Grid &grid)
{
  return checked_data(as_data(name, values), grid);
}

template <typename Number>
Expr to_callback(unsigned uses, const std::function<Number(const Point &, double)> &function)
{
  if constexpr (is_complex<Number>)
  {
    const auto shared = std::make_shared<std::decay_t<decltype(function)>>(function);
    return callback(uses, [shared](const Point &x, double t) { return (*shared)(x, t).real(); }) +
           constant({0, 1}) *
             callback(uses, [shared](const Point &x, double t) { return (*shared)(x, t).imag(); });
  }
  else
    return callback(uses, function);
}

Scope make_scope(const Grid &grid, const Operator &op, const SolverOptions &options, bool complex)
{
  Scope scope;
  define_expressions(options.definitions, scope);
  define_constants(options.constants, scope);
  scope.dimension = grid.dimension();
  scope.legendre_axes = legendre_axes(grid);
  scope.complex_fields = complex;
  const std::optional<std::string> &equations = detail::OperatorRecipe::equations_of(op);
  if (!equations || options.fields != SolverOptions().fields)
    define_fields(options.fields, scope);
  for (const auto &[name, values] : detail::OperatorRecipe::data_of(op))
  {
    check_new_name(name, scope);
    scope.data[name] = grid_data(to_data(name, values, grid));
  }
  if (scope.fields.empty())
    define_fields_of(*equations, scope);
  return scope;
}

WallTexts texts_of(const Walls &walls)
{
  return {walls.lower_x, walls.upper_x, walls.lower_y, walls.upper_y, walls.lower_z, walls.upper_z};
}

// The points must stay the user's.
Grid with_walls_of(const Grid &grid, const WallTexts &walls)
{
  std::vector<Axis> axes;
  for (unsigned a = 0; a < grid.dimension(); ++a)
  {
    Axis &axis = axes.emplace_back(grid.axis(a));
    if (with_named_walls(axis.boundary, walls, a) == Boundary::open_upper)
      axis.boundary = Boundary::open_upper;
    if (names_axis(walls, a) && !axis.has_walls() && !is_half_open(axis))
      throw InputError(std::string("There are conditions for the walls of the ") + "xyz"[a] +
                       " axis, so give it Boundary::dirichlet or Boundary::neumann. With a wall at "
                       "its upper end alone, give it Boundary::open_lower.");
  }
  return Grid(axes);
}

Problem make_problem(const Grid &points, const Operator &given, const Scope &scope,
                     const WallTexts &walls)
{
  const Grid grid = with_walls_of(points, walls);
  const std::vector<Parity> parities = parse_wall_kinds(walls, grid, scope);
  const std::optional<std::string> &equations = detail::OperatorRecipe::equations_of(given);
  Problem problem =
    equations ? problem_of_equations(*equations, grid, scope, parities)
              : problem_of(detail::OperatorRecipe::resolve(given, scope), grid, scope, parities);
  const LinearOperator &op = problem.op;
  for (const LinearOperator::Term &term : op.terms)
    for (const auto &part : term.derivatives)
      require_real(scope.complex_fields ||
                     (part.second.imag() == 0 && (!term.multiplier || term.multiplier->keeps_real)),
                   "The operator");
  for (const std::vector<Expr> &rows : {op.varying, problem.source, problem.noise.rows})
    for (const Expr &row : rows)
      require_real(scope.complex_fields || !row->complex, "The operator");
  return problem;
}

template <typename Number>
class ArrayStage final : public BasicSolver<Number>::Stage
{
public:
  ArrayStage(const Fields &fields, double time, const std::vector<Array<double>> &state,
             std::vector<Array<double>> &rows)
    : fields(fields), time_(time), state(state), rows(rows)
  {
  }

  double time() const override { return time_; }
  std::size_t size() const override { return rows[0].size() / (is_complex<Number> ? 2 : 1); }

  const Number *values(unsigned field, unsigned time_order) const override
  {
    return reinterpret_cast<const Number *>(
      state[checked_component(fields, field, time_order)].data());
  }

  Number *source(unsigned row) override
  {
    return reinterpret_cast<Number *>(rows[checked_row(fields, row)].data());
  }

private:
  const Fields &fields;
  double time_;
  const std::vector<Array<double>> &state;
  std::vector<Array<double>> &rows;
};
} // namespace

template <typename Number>
class BasicSolver<Number>::Implementation
{
public:
  Implementation(const Grid &grid, const Operator &op, const Options &options)
    : scope(make_scope(grid, op, options, is_complex<Number>)),
      evolution(make_problem(grid, op, scope, texts_of(options.walls)), options),
      unread_walls(texts_of(options.walls)), events(options.events)
  {
  }

  Evolution &with_walls()
  {
    if (!unread_walls)
      return evolution;
    Problem &problem = evolution.change_problem();
    set_walls(problem, *unread_walls, scope);
    problem.events = {parse_assignments_in_turn(events.after_each_step, fields(), scope),
                      parse_timed_assignments(events.at, fields(), scope, problem.start_time),
                      parse_stop_condition(events.stop_when, fields(), scope)};
    unread_walls.reset();
    return evolution;
  }

  const Grid &grid() const { return evolution.problem().grid; }
  const Fields &fields() const { return evolution.problem().fields; }

  void add_source(unsigned row, const Expr &term)
  {
    tgm::add_source(evolution.change_problem(), checked_row(fields(), row), term);
  }

  Scope scope;
  Evolution evolution;
  std::optional<WallTexts> unread_walls;
  Events events;
};

template <typename Number>
BasicSolver<Number>::BasicSolver(const Grid &grid, const Operator &op, const Options &options)
  : implementation(std::make_unique<Implementation>(grid, op, options))
{
}

template <typename Number>
BasicSolver<Number>::BasicSolver(BasicSolver &&other) noexcept = default;
template <typename Number>
BasicSolver<Number> &BasicSolver<Number>::operator=(BasicSolver &&other) noexcept = default;
template <typename Number>
BasicSolver<Number>::~BasicSolver() = default;

template <typename Number>
void BasicSolver<Number>::add_data(const std::string &name, const std::vector<Number> &values)
{
  check_new_name(name, implementation->scope);
  const Expr data = grid_data(to_data(name, values, implementation->grid()));
  implementation->scope.data[name] = data;
}

template <typename Number>
void BasicSolver<Number>::add_time_series(const std::string &name, const std::vector<double> &times,
                                          const std::vector<double> &values)
{
  check_new_name(name, implementation->scope);
  check_samples(name, times, values);
  implementation->scope.data[name] =
    series_at(std::make_shared<const TimeSeries>(name, times, values), time_variable());
}

template <typename Number>
void BasicSolver<Number>::add_point_table(const std::string &name, const std::vector<Point> &points,
                                          const std::map<std::string, std::vector<double>> &columns)
{
  check_new_name(name, implementation->scope);
  PointSources table{name, points, {}, columns};
  for (Point &place : table.places)
    std::fill(place.begin() + implementation->grid().dimension(), place.end(), 0.);
  check_point_table(table, implementation->grid());
  implementation->scope.data[name] = point_sources(std::move(table));
}

template <typename Number>
void BasicSolver<Number>::add_source(const std::string &text)
{
  const std::vector<Expr> rows =
    parse_source(text, implementation->fields(), implementation->scope);
  for (const Expr &row : rows)
    require_real(is_complex<Number> || !row->complex, "The source");
  for (unsigned row = 0; row < rows.size(); ++row)
    implementation->add_source(row, rows[row]);
}

template <typename Number>
void BasicSolver<Number>::add_source(const std::function<Number(const Point &, double)> &source,
                                     unsigned row)
{
  require_callback(bool(source));
  implementation->add_source(row, to_callback(uses_grid | uses_time, source));
}

template <typename Number>
void BasicSolver<Number>::add_source(const std::function<Number(const Point &)> &shape,
                                     const std::function<Number(double)> &factor, unsigned row)
{
  require_callback(shape && factor);
  std::vector<Number> values(implementation->grid().size());
  for (std::size_t i = 0; i < values.size(); ++i)
    values[i] = shape(implementation->grid().point(i));
  implementation->add_source(row, grid_data(to_data("shape", values, implementation->grid())) *
                                    to_callback<Number>(uses_time,
                                                        [factor](const Point & /*point*/, double t)
                                                        { return factor(t); }));
}

template <typename Number>
void BasicSolver<Number>::add_nonlinear_source(const std::function<void(Stage &)> &source)
{
  require_callback(bool(source));
  ArraySource &sum = implementation->evolution.change_problem().array_source;
  // Each new integrator copies the sum, while a callback with a memory must stay one object.
  sum = [earlier = sum, added = std::make_shared<std::function<void(Stage &)>>(source),
         fields = implementation->fields()](double time, const std::vector<Array<double>> &state,
                                            std::vector<Array<double>> &rows)
  {
    if (earlier)
      earlier(time, state, rows);
    ArrayStage<Number> stage(fields, time, state, rows);
    (*added)(stage);
  };
}

template <typename Number>
void BasicSolver<Number>::set_initial_values(const std::string &text)
{
  std::vector<Expr> state =
    parse_initial_values(text, implementation->fields(), implementation->scope);
  implementation->evolution.change_initial_values() = std::move(state);
}

template <typename Number>
void BasicSolver<Number>::set_initial_values(const std::vector<Number> &values, unsigned field,
                                             unsigned time_order)
{
  const unsigned component = checked_component(implementation->fields(), field, time_order);
  implementation->evolution.set_values(component,
                                       as_data(implementation->fields()[field].name, values));
}

template <typename Number>
double BasicSolver<Number>::step(double dt)
{
  implementation->with_walls().step(dt);
  return time();
}

template <typename Number>
bool BasicSolver<Number>::has_stopped() const
{
  return implementation->evolution.has_stopped();
}

template <typename Number>
double BasicSolver<Number>::time() const
{
  return implementation->evolution.time();
}

template <typename Number>
std::vector<Number> BasicSolver<Number>::values(unsigned field, unsigned time_order) const
{
  const Array<double> values = implementation->with_walls().values(
    field < implementation->fields().size() && time_order == 0
      ? implementation->fields()[field].component
      : checked_component(implementation->fields(), field, time_order));
  const auto *first = reinterpret_cast<const Number *>(values.data());
  return {first, first + implementation->grid().size()};
}

template <typename Number>
SolverReport BasicSolver<Number>::report() const
{
  return implementation->with_walls().report();
}

template <typename Number>
EstimatedErrors BasicSolver<Number>::estimate_errors() const
{
  const Assessment &verdict = implementation->evolution.assess();
  return {verdict.time.end, verdict.space.end};
}

template class BasicSolver<double>;
template class BasicSolver<Complex>;
} // namespace tgm
