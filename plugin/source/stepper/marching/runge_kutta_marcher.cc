#include "stepper/marching/runge_kutta_marcher.h"

namespace tgm::stepper
{
namespace
{
// The gap between a whole step and two halves, over the error of the halves, is 2^order - 1. Stiff
// problems may lower the order to 2, so no more than this is assumed.
constexpr double most_gap_per_error = 4;
// The part of a step's error that the legs may take.
constexpr double share_of_legs = 0.1;
// A fixed step's change falls by at most this factor, since the error does not vanish where y
// turns.
constexpr double slowest_fall = 0.7;
// Above this error, each fixed step is measured.
constexpr double worrying_error = 0.03;
// A step that is only inaccurate neither misses by more than the solution's size, nor misses by
// much and grows, step after step.
constexpr double unstable_gap = 1.5;
constexpr double suspect_gap = 0.1;
constexpr double suspect_growth = 1.1;
constexpr unsigned most_suspect_steps = 3;
// No multiple of a quarter comes near the golden section, in any period.
constexpr double golden_section = 0.3819660112501051;
// The term's samples resolve it if they miss less than this part of its variation.
constexpr double resolved_share = 0.1;
// Over many periods of a wave, a step and its halves both miss what the term does at resonance, and
// so agree. A step that is longer by this factor than all before it may therefore move y by only
// this part of its size, unless it is no more than the given part of the call.
constexpr double untried_ratio = 4;
constexpr double most_untried_motion = 0.3;
constexpr double shortest_untried_step = 1e-4;
// A trial gives a field's order of magnitude if its error is below this part.
constexpr double rough_error = 0.1;
// For the steps that measure an inflow.
constexpr double probe_tolerance = 1e-6;
} // namespace

RungeKuttaMarcher::RungeKuttaMarcher(Course &course)
  : course(course), order(exponential_scheme(course.options.nonlinear_scheme).order),
    gap_per_error(std::min(std::exp2(order) - 1, most_gap_per_error))
{
}

double RungeKuttaMarcher::cross(SourceFitter &fitter, const Piece &piece, State &y)
{
  const bool is_adaptive = course.options.tolerance > 0;
  sample = [&, is_adaptive, sampled_at = double(NAN),
            source = Entries()](double time, const State &stage, Entries &sum) mutable
  {
    if (std::exchange(sampled_at, time) != time)
    {
      if (is_adaptive)
        piece.add_value(time, 0, source = Entries(course.components.n_entries(), 0.));
      else
        fitter.evaluate(time, source);
    }
    course.add_term(time, stage, sum = source);
  };
  if (!is_adaptive)
    return cross_in_one_step(piece, y);

  // The transform path keeps weights for each size of step.
  const bool keeps_weights = course.journal.path == Path::transform;
  if (std::exchange(is_on_transform_path, keeps_weights) != keeps_weights || !controller)
    controller.emplace(keeps_weights ? StepController::Sizes::halvings
                                     : StepController::Sizes::any);
  double now = piece.start;
  while (course.outputs.n_before(piece.step.end) > 0)
  {
    const double stop = course.outputs.due();
    reach(now, {stop - now, stop}, y);
    course.outputs.observe(y);
    now = stop;
  }
  reach(now, {now == piece.start ? piece.step.size : piece.step.end - now, piece.step.end}, y);
  return 0;
}

// It is not finite if the step fails.
State RungeKuttaMarcher::advanced(double t, double dt, double tolerance, State y)
try
{
  if (std::isfinite(course.norm.total(y)))
    course.path->advance(sample, t, dt, tolerance, y);
  return y;
}
catch (const NotFinite &)
{
  return State(y.size(), Entries(course.components.n_entries(), NAN));
}

// From the end of a step, since its start may be at rest.
void RungeKuttaMarcher::measure_inflow(const Entries &errors, double t, double dt, const State &y)
{
  course.norm.measure_inflow(errors, y,
                             [&](const State &change)
                             {
                               return course.norm.norms(
                                 difference(advanced(t, dt, probe_tolerance, difference(y, change)),
                                            advanced(t, dt, probe_tolerance, y)));
                             });
}

double RungeKuttaMarcher::cross_in_one_step(const Piece &piece, State &y)
{
  const ErrorNorm &norm = course.norm;
  const double h = piece.step.size;
  const double tolerance = course.options.krylov_tolerance;
  const State start = y;
  while (course.outputs.n_before(piece.step.end) > 0)
  {
    State seen = advanced(piece.start, course.outputs.due() - piece.start, tolerance, start);
    if (!std::isfinite(norm.total(seen)))
      throw NotFinite();
    course.outputs.observe(std::move(seen));
  }
  const double own_error = course.path->advance(sample, piece.start, h, tolerance, y);
  const double size = norm.total(y);
  last_change = std::max(norm.total(difference(y, start)), slowest_fall * last_change);
  if (!std::isnormal(size))
    return own_error;
  if (!gauge.is_due(h, last_change) && last_error < worrying_error)
    return last_error = own_error + gauge.predict(h, last_change) / size;

  const State halves =
    advanced(piece.start + h / 2, h / 2, tolerance, advanced(piece.start, h / 2, tolerance, start));
  require_stable(piece.step.end, start, y, halves);
  const Entries gaps = norm.norms(difference(y, halves));
  const Entries sizes = norm.norms(halves);
  measure_inflow(gaps, piece.start, h, halves);
  // The whole step's error is the gap, and that of the halves.
  const double error = (1 + 1 / gap_per_error) * norm.relative(gaps, sizes);
  gauge.record(h, last_change, error * size);
  return last_error = std::max(own_error, error);
}

void RungeKuttaMarcher::require_stable(double t, const State &start, const State &whole,
                                       const State &halves)
{
  const ErrorNorm &norm = course.norm;
  const double size = std::max(norm.total(start), std::min(norm.total(whole), norm.total(halves)));
  const double gap = norm.total(difference(whole, halves));
  const bool is_suspect =
    gap > suspect_gap * size && norm.total(whole) > suspect_growth * norm.total(start);
  n_suspect_steps = is_suspect ? n_suspect_steps + 1 : 0;
  if (!(gap <= unstable_gap * size) || n_suspect_steps > most_suspect_steps)
  {
    n_suspect_steps = 0;
    refuse_unstable_step(t);
  }
}

RungeKuttaMarcher::Trial RungeKuttaMarcher::try_step(double t, double dt, double tolerance,
                                                     const State &y)
{
  const ErrorNorm &norm = course.norm;
  const State whole = advanced(t, dt, tolerance, y);
  const State middle = std::isfinite(norm.total(whole)) ? advanced(t, dt / 2, tolerance, y) : whole;
  Trial trial{advanced(t + dt / 2, dt / 2, tolerance, middle), {}, norm.norms(y), 0};
  trial.errors = norm.norms(difference(whole, trial.y));
  rescale(trial.errors, 1 / gap_per_error);
  raise_to(trial.sizes, norm.norms(trial.y));
  for (const State *later : {&middle, &std::as_const(trial.y)})
    if (const double distance = norm.total(difference(*later, y)); distance > 0)
      trial.motion = std::max(trial.motion, distance / std::max(norm.total(y), norm.total(*later)));
  return trial;
}

bool RungeKuttaMarcher::may_skip_oscillations(const Trial &trial, double dt) const
{
  return trial.motion > most_untried_motion && std::abs(dt) > untried_ratio * longest_step &&
         std::abs(dt) > shortest_untried_step * course.length;
}

// Returns the trial's relative error. What it shows of the fields' sizes serves later trials too.
double RungeKuttaMarcher::judge(Trial &trial, double t, double dt, double allowed, const State &y)
{
  ErrorNorm &norm = course.norm;
  if (!std::isfinite(length(trial.errors)))
    return HUGE_VAL;
  Entries credible = trial.sizes;
  for (std::size_t i = 0; i < credible.size(); ++i)
    credible[i] = trial.errors[i] < rough_error * credible[i] ? credible[i] : 0;
  norm.expect(norm.norms(y), credible);
  const auto relative_error = [&]
  {
    const double error = norm.relative(trial.errors, trial.sizes);
    if (error <= allowed)
      return error;
    measure_inflow(trial.errors, t, dt, trial.y);
    return norm.relative(trial.errors, trial.sizes);
  };
  if (const double error = relative_error(); error > allowed)
    return error;
  raise_to(trial.errors, unseen_forcing(t, dt, trial.y));
  return relative_error();
}

// The halves are kept.
void RungeKuttaMarcher::reach(double t, Step span, State &y)
{
  for (controller->begin(t, span); !controller->is_done();)
  {
    const double now = controller->time();
    const double h = controller->step().size;
    const double allowed = course.budget.allowed(h);
    Trial trial = try_step(now, h, share_of_legs * allowed, y);
    const double excess = judge(trial, now, h, allowed, y) / allowed;
    if (may_skip_oscillations(trial, h) && controller->reject(HUGE_VAL, order))
      continue;
    if (excess <= 1)
      course.budget.spend(now, trial.errors, trial.sizes);
    else
    {
      const bool is_onset = std::isfinite(excess) && course.budget.excuses_onset(h) &&
                            course.norm.awakes(course.norm.norms(y), trial.sizes);
      if (!is_onset && controller->reject(excess, order))
        continue;
      course.budget.owe(now, trial.errors);
    }
    y = std::move(trial.y);
    longest_step = std::max(longest_step, std::abs(h));
    controller->accept(excess, order);
  }
}

// A step and its halves sample the term at multiples of a quarter, and so can all meet a periodic
// forcing in one phase. This is the effect of what those times miss at another one.
Entries RungeKuttaMarcher::unseen_forcing(double t, double dt, const State &y)
{
  constexpr unsigned n_quarters = 4;
  const Components &components = course.components;
  const auto term_at = [&](double fraction)
  {
    Entries term(components.n_entries(), 0.);
    course.add_term(t + fraction * dt, y, term);
    return term;
  };
  const Entries between = term_at(golden_section);
  Entries missed;
  Entries variations;
  for (unsigned j = 0; j <= n_quarters; ++j)
  {
    Entries change = term_at(double(j) / n_quarters);
    add_scaled(change, -1, between);
    raise_to(variations, components.norms(change));
    if (length(variations) == 0)
      return {};
    double lagrange = 1;
    for (unsigned k = 0; k <= n_quarters; ++k)
      lagrange *= k == j ? 1 : (n_quarters * golden_section - k) / (double(j) - k);
    add_scaled(missed, lagrange, change);
  }
  const Entries misses = components.norms(missed);
  const auto is_resolved = [](double miss, double variation)
  { return !(miss > resolved_share * variation); };
  if (std::equal(misses.begin(), misses.end(), variations.begin(), is_resolved))
    return {};
  const PolynomialSource source{{{std::make_shared<const Entries>(std::move(missed)), {1}}}};
  return course.response_to(source, t, dt, y, share_of_legs * course.budget.allowed(dt));
}
} // namespace tgm::stepper
