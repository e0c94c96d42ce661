#include "stepper/multistep/multistep_marcher.h"

#include "stepper/multistep/stability.h"

namespace tgm::stepper
{
namespace
{
using Point = History::Point;

// A history begins with so many backward Euler steps, which are judged together. The point before
// them is dropped, since it need not meet the equations that have no mass.
constexpr unsigned n_first_steps = 3;
// The first guesses at their size and at the shift are these, times the call's length and the root
// of the tolerance. The steps soon grow past that shift.
constexpr double first_step_share = 0.003;
constexpr double first_shift_share = 0.02;
// The error of a first step goes with this power of its size.
constexpr double first_order = 2;
// The source is sampled at least this often in a call, so that a pulse is seen.
constexpr double least_samples = 10;
// The modes are sampled again when the shift has grown by this factor.
constexpr double reach_of_sample = 8;
// Another order must allow steps that are longer by this factor.
constexpr double order_bias = 1.05;
// A change of the order alone must leave no more than this part of the allowed error.
constexpr double safe_excess = 0.7;
// A longer step ends the exact solves. It costs a set-up, and about twice as much in iterations
// until that pays.
constexpr double set_ups_per_growth = 3;
// After so many failures in a row, the solution is not smooth enough for the order.
constexpr unsigned most_failures_of_order = 2;
// A span must exceed the time's rounding by this factor to go on from an earlier one.
constexpr double least_resolved_span = 1e3;
// Without a tolerance, the history serves steps that change by less than this factor.
constexpr double most_step_ratio = 2;
// An estimate of this size is no longer an error, but an instability.
constexpr double unstable_error = 1;

double first_shift(const StepperOptions &options, double span)
{
  if (options.tolerance > 0)
    return first_shift_share * std::sqrt(options.tolerance) * span;
  return span / BackwardDifferences::leading_coefficient(MultistepMarcher::least_order);
}
} // namespace

MultistepMarcher::MultistepMarcher(Course &course, LinearSystem &system, double span)
  : course(course), system(system), method(course, system, first_shift(course.options, span)),
    stable_order(highest_stable_order(system, method.solver)), sampled_shift(system.shift())
{
}

std::string MultistepMarcher::describe(const std::string &cause) const
{
  const std::string solver = system.describe_solver();
  return cause + (solver.empty() ? "" : " " + solver);
}

bool MultistepMarcher::continues(double t, Step span, const Entries &y)
{
  const History &history = method.history;
  if (history.size() < 2 || (history[0].time - history[1].time) * span.size < 0)
    return false;
  // An application may form its times by sums or by products.
  const double rounding = 4 * epsilon * std::max(std::abs(t), std::abs(span.end));
  return std::abs(history[0].time - t) <= rounding &&
         std::abs(span.size) > least_resolved_span * rounding &&
         !course.components.communicator().any(history[0].y != y) &&
         method.source_continues(t + inset_of(t, span) * span.size);
}

double MultistepMarcher::sampling_time(Step step, Step span) const
{
  return step.end == span.end ? step.end - inset_of(step.end - step.size, step) * step.size
                              : step.end;
}

double MultistepMarcher::relative(const Entries &errors) const
{
  return course.norm.relative(errors, method.sizes());
}

void MultistepMarcher::cross(const SourceFitter &fitter, double t, Step span, State &y)
{
  method.set_source(fitter);
  course.outputs.observe_start(t, span.size, y);
  if (continues(t, span, y[0]))
    controller.begin(t, span);
  else
    start(t, span, y[0]);
  while (!controller.is_done())
    take_step(span);
  y[0] = method.history[0].y;
}

// Relative to itself, a field that starts from rest would need ever shorter steps. It starts at the
// newest point, and the first state that anyone sees of it is at an output or at the span's end.
void MultistepMarcher::expect_sizes(double first_step, Step span)
{
  const double end = course.outputs.n_before(span.end) > 0 ? course.outputs.due() : span.end;
  course.norm.expect(course.norm.norms(method.history[0].y), method.foresee_sizes(first_step, end));
}

void MultistepMarcher::start(double t, Step span, const Entries &y)
{
  History &history = method.history;
  if (system.shift() * span.size <= 0)
    method.solver.set_up(first_shift(course.options, span.size));
  const Point first = method.point_at(t, t + inset_of(t, span) * span.size, y);
  const double guess = first_step_share * std::sqrt(course.options.tolerance) * course.length;
  double longest = n_first_steps * std::max(guess, 2 * first_size);
  if (course.outputs.n_before(span.end) > 0)
    longest = std::min(longest, course.outputs.due() - t);
  controller = StepController();
  controller.begin(t, span);
  controller.limit(std::min(longest, n_first_steps * course.length / least_samples));
  const Entries sizes = course.norm.norms(y);
  bool has_looked_ahead = false;
  for (bool looks_ahead = length(sizes) == 0;;)
  {
    history.keep(0);
    history.push(first);
    const Step block = controller.step();
    method.solver.consider_set_up(block.size, HUGE_VAL);
    if (looks_ahead && !std::exchange(has_looked_ahead, true))
      expect_sizes(block.size, span);
    const double allowed = course.budget.allowed(block.size);
    const std::optional<Entries> errors = try_first_steps(block, span, allowed);
    const double error = errors ? relative(*errors) : HUGE_VAL;
    looks_ahead = errors && course.norm.awakes(sizes, method.sizes());
    const bool is_onset = looks_ahead && course.budget.excuses_onset(block.size);
    if (error <= allowed)
      course.budget.spend(t, *errors, method.sizes());
    else if ((looks_ahead && !has_looked_ahead) ||
             (!is_onset && controller.reject(error / allowed, first_order)))
      continue;
    else
      course.budget.owe(t, errors.value_or(Entries{HUGE_VAL}));
    first_size = std::abs(block.size) / n_first_steps;
    break;
  }
  history.keep(n_first_steps);
  controller.accept();
  controller.resize(first_size);
  start_time = t;
  order = 1;
  n_steps_of_order = n_failures = 0;
  observe();
}

std::optional<Entries> MultistepMarcher::try_first_steps(Step block, Step span, double allowed)
try
{
  const History &history = method.history;
  const double size = block.size / n_first_steps;
  for (unsigned j = 1; j <= n_first_steps; ++j)
  {
    const Step step{size, block.end - (n_first_steps - j) * size};
    method.advance(step, sampling_time(step, span), 1, allowed / n_first_steps);
    ++course.journal.n_substeps;
  }
  // Each step is off by half the second difference, and by the source's change in it.
  Entries change;
  for (const History::Series series : {&Point::load, &Point::term})
  {
    Entries part = history[0].*series;
    add_scaled(part, -1, history[n_first_steps].*series);
    // Rows without mass meet their load exactly.
    if (series == &Point::load)
      method.solver.rescale_massless(part, 0);
    add_scaled(change, 1, part);
  }
  Entries errors = method.response_to(std::move(change));
  add_scaled(errors, n_first_steps / 2., course.norm.norms(history.difference(&Point::y, 2)));
  if (relative(errors) > allowed)
    method.measure_inflow(errors);
  return errors;
}
catch (const NotFinite &)
{
  return {};
}
catch (const NotConverged &)
{
  return {};
}

// It adds a point to the history, unless it fails.
std::optional<Entries> MultistepMarcher::try_step(Step step, Step span, double allowed)
{
  const std::size_t n_before = method.history.size();
  try
  {
    ++course.journal.n_substeps;
    method.advance(step, sampling_time(step, span), order, allowed);
    Entries errors = method.step_errors();
    if (relative(errors) > allowed && method.doubt_term())
      errors = method.step_errors();
    if (relative(errors) > allowed)
      method.measure_inflow(errors);
    const double n_samples = std::round(least_samples * std::abs(step.size) / course.length);
    if (n_samples > 1 && method.has_load())
      add_scaled(errors, 1, method.unseen_load(static_cast<unsigned>(n_samples) - 1));
    if (std::isfinite(length(errors)))
      return errors;
  }
  catch (const NotFinite &)
  {
  }
  catch (const NotConverged &)
  {
  }
  if (method.history.size() > n_before)
    method.history.pop();
  return {};
}

void MultistepMarcher::take_step(Step span)
{
  const double now = controller.time();
  controller.limit(std::max(course.length, std::abs(now - start_time)) / least_samples);
  const Step step = controller.step();
  method.solver.consider_set_up(shift_of_step(), controller.n_to_come());
  const double allowed = course.budget.allowed(step.size);
  const std::optional<Entries> errors = try_step(step, span, allowed);
  const double excess = errors ? relative(*errors) / allowed : HUGE_VAL;
  if (excess <= 1)
    course.budget.spend(now, *errors, method.sizes());
  else
  {
    const bool awakes =
      errors && course.norm.awakes(course.norm.norms(method.history[1].y), method.sizes());
    if (awakes && n_failures == 0)
    {
      method.history.pop();
      ++n_failures;
      return expect_sizes(step.size, span);
    }
    if (!(awakes && course.budget.excuses_onset(step.size)) &&
        retreat(errors ? excess : NAN, allowed))
      return;
    course.budget.owe(now, errors.value_or(Entries{HUGE_VAL}));
  }
  n_failures = 0;
  observe();
  plan_next_step(allowed);

  method.history.keep(std::min(order + 1, stable_order) + 1);
  if (!system.is_self_adjoint() && !controller.is_done() &&
      std::abs(shift_of_step()) > reach_of_sample * std::abs(sampled_shift))
  {
    if (std::abs(system.shift()) < std::abs(shift_of_step()) / 2)
      method.solver.set_up(shift_of_step());
    stable_order = std::min(stable_order, highest_stable_order(system, method.solver));
    sampled_shift = system.shift();
    change_order(std::min(order, stable_order));
  }
}

// The shift stays, so that no new set-up is needed.
double MultistepMarcher::size_ratio(unsigned other) const
{
  return method.leading_coefficient(other) / method.leading_coefficient(order);
}

double MultistepMarcher::shift_of_step() const
{
  return controller.step().size / method.leading_coefficient(order);
}

void MultistepMarcher::change_order(unsigned wanted)
{
  if (wanted == order)
    return;
  controller.resize(std::abs(controller.step().size) * size_ratio(wanted));
  order = wanted;
  n_steps_of_order = 0;
}

// After a step that has failed, with the excess NaN if it left no point. Returns false, and leaves
// the point, if there is nothing more to try.
bool MultistepMarcher::retreat(double excess, double allowed)
{
  const bool has_point = !std::isnan(excess);
  const double lower = has_point && order > 1 ? relative(method.errors_with(order - 1)) / allowed *
                                                  std::pow(size_ratio(order - 1), order)
                                              : HUGE_VAL;
  ++n_failures;
  const bool lower_order_is_enough = n_failures == 1 && lower <= safe_excess;
  if (!lower_order_is_enough && !controller.reject(excess, n_failures == 1 ? order + 1 : 1))
    return false;
  if (order > 1 && (lower_order_is_enough || n_failures > most_failures_of_order || lower < excess))
    change_order(order - 1);
  n_steps_of_order = 0;
  if (has_point)
    method.history.pop();
  return true;
}

// The differences tell of another order or size only once a few steps have been alike.
void MultistepMarcher::plan_next_step(double allowed)
{
  if (++n_steps_of_order + 1 < order)
    return controller.accept();
  n_steps_of_order = 0;

  // The factor by which the step could grow with each order.
  const auto freedom = [&](double its_excess, unsigned its_order)
  { return std::pow(its_excess, -1. / (its_order + 1)); };
  unsigned best = order;
  double best_excess = relative(method.errors_with(order)) / allowed;
  double best_freedom = order_bias * freedom(best_excess, order);
  for (const unsigned other : {order - 1, order + 1})
  {
    if (other < 1 || other > stable_order || other + 2 > method.history.size())
      continue;
    const double found = relative(method.errors_with(other)) / allowed;
    const double at_this_shift = found * std::pow(size_ratio(other), other + 1);
    const bool is_better = freedom(found, other) > best_freedom || (found == 0 && other > order);
    if (is_better && at_this_shift <= std::max(safe_excess, best_excess))
    {
      best = other;
      best_excess = at_this_shift;
      best_freedom = freedom(found, other);
    }
  }
  const bool is_exact = method.solver.is_exact(method.solver.shift_for(shift_of_step()));
  controller.accept(best_excess, best + 1,
                    is_exact ? set_ups_per_growth * method.solver.price_of_set_up() : 0);
  change_order(best);
}

void MultistepMarcher::observe()
{
  const History &history = method.history;
  const std::size_t n_points = std::min<std::size_t>(order + 2, history.size());
  while (course.outputs.n_before(history[0].time) > 0)
    course.outputs.observe(
      {history.combine(&Point::y, history.weights(course.outputs.due(), 0, n_points))});
}

double MultistepMarcher::cross_in_one_step(const SourceFitter &fitter, double t, Step step,
                                           State &y, const std::function<double(State &)> &start)
{
  History &history = method.history;
  method.set_source(fitter);
  order = least_order;
  const double ratio = history.size() > 1 ? step.size / (history[0].time - history[1].time) : 1;
  if (!(ratio <= most_step_ratio && ratio >= 1 / most_step_ratio) || !continues(t, step, y[0]))
    history.keep(0);
  history.keep(order + 1);
  if (history.size() <= order)
  {
    if (history.size() == 0)
      history.push(method.point_at(t, t + inset_of(t, step) * step.size, y[0]));
    const double error = start(y);
    history.push(method.point_at(step.end, sampling_time(step, step), y[0]));
    return error;
  }

  ++course.journal.n_substeps;
  course.outputs.observe_start(t, step.size, y);
  method.solver.consider_set_up(step.size / method.leading_coefficient(order), HUGE_VAL);
  method.advance(step, sampling_time(step, step), order, course.options.krylov_tolerance);
  const Entries errors = method.step_errors();
  if (!(length(errors) <= unstable_error * length(method.sizes())))
    refuse_unstable_step(step.end);
  if (relative(errors) > noticeable_error)
    method.measure_inflow(errors);
  observe();
  y[0] = history[0].y;
  return relative(errors);
}
} // namespace tgm::stepper
