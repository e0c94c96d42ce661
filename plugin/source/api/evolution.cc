#include "api/evolution.h"

#include "base/text.h"
#include "equation/edges.h"
#include "equation/sample.h"
#include "equation/wall_kinks.h"
#include "integrators/growth_warning.h"

#include <algorithm>
#include <cmath>

namespace tgm
{
namespace
{
TgmOptions read_tgm_options(const SolverOptions &options)
{
  TgmOptions method;
  method.source_rule = parse_source_rule(options.source_rule);
  method.n_nodes = options.n_nodes;
  method.nonlinear_scheme = parse_nonlinear_scheme(options.nonlinear_scheme);
  method.dealiasing = parse_dealiasing(options.dealiasing);
  method.tolerance = options.tolerance;
  method.absolute_tolerance = options.absolute_tolerance;
  return method;
}

std::vector<std::string> find_boundary_warnings(const Problem &problem)
{
  std::vector<std::string> warnings;
  for (EdgeFault &fault : find_edge_faults(problem))
    warnings.push_back(std::move(fault.description));
  if (const auto warning = wall_kink_warning(problem))
    warnings.push_back(*warning);
  return warnings;
}
} // namespace

Evolution::Evolution(Problem problem, const SolverOptions &options)
  : problem_(std::move(problem)), options(options),
    method(choose(options.integrator, {"tgm", "fdm", "rk4", "crank-nicolson"})),
    tgm_options(read_tgm_options(options)), clock(options.start_time)
{
  if (options.n_threads < 1)
    throw InputError("The solver needs at least 1 thread.");
  if (!std::isfinite(options.start_time) || !(options.end_time >= options.start_time))
    throw InputError("start_time must be finite, and end_time must not lie before it.");
  for (const double tolerance : {options.tolerance, options.absolute_tolerance})
  {
    if (!(tolerance >= 0) || !std::isfinite(tolerance))
      throw InputError("A tolerance must be finite, and not negative.");
    if (tolerance > 0 && method != 0)
      throw InputError("Only the integrator 'tgm' adapts its steps to a tolerance.");
    if (tolerance > 0 && std::isinf(options.end_time))
      throw InputError("A tolerance is for the error at the end of the run. Set end_time.");
  }
  problem_.start_time = options.start_time;
}

std::unique_ptr<Integrator> Evolution::make_integrator(const Problem &problem,
                                                       double time_step) const
{
  const RunOptions run{options.n_threads, time_step};
  constexpr std::array baselines = {make_fdm, make_rk4, make_crank_nicolson};
  return method == 0 ? make_tgm(problem, run, tgm_options) : baselines.at(method - 1)(problem, run);
}

Problem &Evolution::change_problem()
{
  stop();
  boundary_warnings.reset();
  return problem_;
}

// A state that is not finite is kept too, since it may be replaced before the next step.
void Evolution::stop()
{
  if (!integrator)
    return;
  for (unsigned c = 0; c < problem_.initial.size(); ++c)
  {
    GridData state{"the state", problem_.complex, {}};
    integrator->read(time(), c, state.values);
    problem_.initial[c] = grid_data(std::move(state));
  }
  problem_.start_time = time();
  integrator.reset();
}

// Callbacks are sampled, which is right at any time.
bool Evolution::source_text_holds_time() const
{
  return std::any_of(problem_.source.begin(), problem_.source.end(),
                     [](const Expr &row) { return holds(row, Op::time); });
}

void Evolution::start(double dt, double end_of_step)
{
  stop();
  if (std::isfinite(options.end_time) && end_of_step <= options.end_time)
  {
    problem_.end_time = options.end_time;
    integrator = make_integrator(problem_, dt);
  }
  // Terms are judged by their size over the span, so it must not reach far past the run's real
  // end. Nor may it be refused for a time that the run never comes to, as where the source
  // overflows or a time series has ended.
  for (double margin = time() - options.start_time; !integrator;
       margin = margin > 2 * dt ? margin / 2 : 0)
    try
    {
      constexpr double expected_steps = 200;
      problem_.end_time = end_of_step + margin;
      integrator = make_integrator(problem_, source_text_holds_time() ? dt : dt / expected_steps);
    }
    catch (const std::exception &)
    {
      if (margin == 0)
        throw;
    }
  if (!boundary_warnings)
    boundary_warnings = find_boundary_warnings(problem_);
  // The integrator has the state now.
  std::fill(problem_.initial.begin(), problem_.initial.end(), constant(0));
}

void Evolution::step(double dt)
{
  if (!(dt > 0) || !std::isfinite(dt))
    throw InputError("The step must be finite and above 0, but it is " + exact_text(dt) + ".");
  // A step that threw may have gone a part of its way.
  if (static_cast<double>(clock) != time())
    clock = time();
  long double end = clock + dt;
  const double rounding = 2 * std::numeric_limits<double>::epsilon() *
                          (std::abs(options.start_time) + std::abs(static_cast<double>(end)));
  if (std::abs(end - options.end_time) <= std::min(rounding, 1e-3 * dt))
    end = options.end_time;

  const auto end_of_step = static_cast<double>(end);
  if (!integrator || (end_of_step > problem_.end_time && source_text_holds_time()))
    start(dt, end_of_step);
  integrator->advance({snapper.snap(time(), dt), end_of_step});
  clock = end;
  if (!integrator->is_finite())
    throw BlowUp(time(), problem_.op.fields[integrator->failed_field()]);
}

double Evolution::time() const
{
  return integrator ? integrator->time() : problem_.start_time;
}

Array<double> Evolution::values(unsigned component)
{
  Array<double> values;
  if (integrator)
    integrator->read(time(), component, values);
  else
    values = sample(Space(problem_.grid, problem_.complex), problem_.initial[component], time());
  if (!all_finite(values.data(), values.size()))
    throw BlowUp(time(), problem_.op.fields[problem_.op.field_of(component)]);
  return values;
}

SolverReport Evolution::report() const
{
  Problem run = problem_;
  run.end_time = std::isfinite(options.end_time) ? std::max(options.end_time, time()) : time();
  const auto trial =
    integrator ? nullptr : make_integrator(run, std::numeric_limits<double>::max());
  Integrator &judged = integrator ? *integrator : *trial;
  SolverReport report{judged.description(), judged.source_rule(), judged.growth_rate(),
                      judged.stability_limit(),
                      boundary_warnings ? *boundary_warnings : find_boundary_warnings(run)};
  run.start_time = options.start_time;
  if (const auto warning = growth_warning(run, {}, report.growth_rate))
    report.warnings.push_back(*warning);
  if (const auto field = judged.unresolved_field())
    report.warnings.push_back("The grid is too coarse for " + quote(run.op.fields[*field]) +
                              ": its highest modes hold much of its energy.");
  return report;
}
} // namespace tgm
