#include "base/text.h"
#include "equation/sample.h"
#include "green/step_snapper.h"
#include "integrators/integrator.h"
#include "spectral/transform.h"

#include <tgm/solver.h>

#include <cmath>

namespace tgm
{
namespace
{
Scope make_scope(const Grid &grid, const Solver::Options &options)
{
  Scope scope;
  define_constants(options.constants, scope);
  scope.dimension = grid.dimension();
  define_fields(options.fields, scope);
  return scope;
}

void require_size(const std::vector<double> &values, const Grid &grid)
{
  if (values.size() != grid.size())
    throw InputError("There are " + std::to_string(values.size()) + " values for " +
                     std::to_string(grid.size()) + " grid points.");
}
} // namespace

class Solver::Implementation
{
public:
  Implementation(const Grid &grid, const Operator &op, const Options &options)
    : options(options), scope(make_scope(grid, options)), problem{grid,
                                                                  LinearOperator::from(op, scope),
                                                                  false,
                                                                  {},
                                                                  {},
                                                                  options.start_time,
                                                                  options.start_time}
  {
    if (options.n_threads < 1 || !std::isfinite(options.start_time))
      throw InputError("The solver needs at least 1 thread, and a finite start time.");
    for (const LinearOperator::Term &term : problem.op.terms)
      for (const auto &part : term.derivatives)
        if (part.second.imag() != 0)
          throw InputError("The operator is complex, but tgm::Solver's fields are real.");
    check_walls(problem.op, grid);
    problem.source = parse_source("", problem.op, scope);
    problem.initial = parse_initial_values("", problem.op, scope);
  }

  Problem &editable()
  {
    if (integrator)
      throw InputError("The source and the initial values cannot change after the first step.");
    return problem;
  }

  void add_source(unsigned row, const Expr &term)
  {
    if (row >= problem.op.n_fields())
      throw InputError("The equation has no row " + std::to_string(row) + ".");
    if (term->complex)
      throw InputError("The source is complex, but tgm::Solver's fields are real.");
    editable().source[row] = problem.source[row] + term;
  }

  unsigned component(unsigned field, unsigned time_order) const
  {
    if (field >= problem.op.n_fields() || time_order >= problem.op.order(field))
      throw InputError("The state has no field " + std::to_string(field) + " with time order " +
                       std::to_string(time_order) + ".");
    return problem.op.component(field, time_order);
  }

  void step(double dt)
  {
    if (!(dt > 0) || !std::isfinite(dt))
      throw InputError("The step must be finite and above 0, but it is " + exact_text(dt) + ".");
    if (!integrator)
    {
      // The end time is unknown, so nothing may rely on it; plan for a run of moderate length.
      constexpr double expected_steps = 200;
      problem.end_time = problem.start_time + dt;
      TgmOptions method;
      method.source_rule = SourceRule::gauss;
      method.n_nodes = options.n_nodes;
      integrator = make_tgm(problem, {options.n_threads, dt / expected_steps}, method);
    }
    elapsed += dt;
    integrator->advance(
      {snapper.snap(time(), dt), static_cast<double>(problem.start_time + elapsed)});
    require(integrator->is_finite());
  }

  double time() const { return integrator ? integrator->time() : problem.start_time; }

  void require(bool finite) const
  {
    if (!finite)
      throw RunError("The solution is not finite at t = " + rounded_text(time()) + ".");
  }

  Options options;
  Scope scope;
  Problem problem;
  std::unique_ptr<Integrator> integrator;

private:
  StepSnapper snapper;
  long double elapsed = 0;
};

Solver::Solver(const Grid &grid, const Operator &op) : Solver(grid, op, Options()) {}

Solver::Solver(const Grid &grid, const Operator &op, const Options &options)
  : implementation(std::make_unique<Implementation>(grid, op, options))
{
}

Solver::Solver(Solver &&other) noexcept = default;
Solver &Solver::operator=(Solver &&other) noexcept = default;
Solver::~Solver() = default;

void Solver::add_source(const std::function<double(const Point &, double)> &source, unsigned row)
{
  implementation->add_source(row, callback(uses_grid | uses_time, source));
}

void Solver::add_source(const std::function<double(const Point &)> &shape,
                        const std::function<double(double)> &factor, unsigned row)
{
  implementation->add_source(
    row, callback(uses_grid, [shape](const Point &point, double /*t*/) { return shape(point); }) *
           callback(uses_time, [factor](const Point & /*point*/, double t) { return factor(t); }));
}

void Solver::add_source(const std::string &text)
{
  const std::vector<Expr> rows =
    parse_source(text, implementation->problem.op, implementation->scope);
  for (unsigned row = 0; row < rows.size(); ++row)
    implementation->add_source(row, rows[row]);
}

void Solver::set_initial_values(const std::string &text)
{
  Problem &problem = implementation->editable();
  problem.initial = parse_initial_values(text, problem.op, implementation->scope);
}

void Solver::set_initial_values(const std::vector<double> &values, unsigned field,
                                unsigned time_order)
{
  Problem &problem = implementation->editable();
  require_size(values, problem.grid);
  problem.initial[implementation->component(field, time_order)] =
    callback(uses_grid,
             [values, grid = problem.grid](const Point &point, double /*t*/)
             {
               std::size_t index = 0;
               for (unsigned a = grid.dimension(); a-- > 0;)
                 index = index * grid.axis(a).points +
                         std::lround((point[a] - grid.axis(a).lower) / grid.axis(a).spacing());
               return values[index];
             });
}

double Solver::step(double dt)
{
  implementation->step(dt);
  return time();
}

double Solver::time() const
{
  return implementation->time();
}

std::vector<double> Solver::values(unsigned field, unsigned time_order)
{
  const unsigned component = implementation->component(field, time_order);
  const Problem &problem = implementation->problem;
  Array<double> values;
  if (implementation->integrator)
    implementation->integrator->read(time(), component, values);
  else
    values = sample(Space(problem.grid, false), problem.initial[component], time());
  implementation->require(all_finite(values.data(), values.size()));
  return {values.begin(), values.end()};
}

std::vector<double> interpolate(const Grid &grid, const std::vector<double> &values,
                                const std::vector<Point> &points)
{
  require_size(values, grid);
  const Space space(grid, false);
  Spectrum spectrum;
  Transform(space).forward(values.data(), spectrum, space.field_parity);
  std::vector<double> results(points.size());
  for (std::size_t p = 0; p < points.size(); ++p)
    results[p] = space.value_at(spectrum, points[p]).real();
  return results;
}
} // namespace tgm
