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
} // namespace

RungeKuttaMarcher::RungeKuttaMarcher(Course &course)
  : course(course), order(exponential_scheme(course.options.nonlinear_scheme).order), budget(course)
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
  return budget.settle(course.norm.norms(y));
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

// Only a field beside others can be nothing but rounding.
void RungeKuttaMarcher::measure_rounding(double t, double dt, double tolerance, const State &y)
{
  if (course.components.n_components() == 1)
    return;
  State other = y;
  for (Entries &part : other)
    part = course.norm.perturbed(std::move(part));
  const State end = advanced(t, dt, tolerance, y);
  const State change = difference(advanced(t, dt, tolerance, std::move(other)), end);
  course.norm.note_rounding(course.norm.norms(change), course.norm.norms(end), 2 * tolerance, dt);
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
  if (norm.relative(gaps, sizes, h) > length(gaps) / length(sizes) / share_of_legs)
    measure_rounding(piece.start, h, tolerance, start);
  // The whole step's error is the gap, and that of the halves.
  const double gap_per_error = std::min(std::exp2(order) - 1, most_gap_per_error);
  const double error = (1 + 1 / gap_per_error) * norm.relative(gaps, sizes, h);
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
  const State whole = advanced(t, dt, tolerance, y);
  Trial trial{whole, {}, course.norm.norms(y)};
  if (std::isfinite(course.norm.total(whole)))
    trial.y = advanced(t + dt / 2, dt / 2, tolerance, advanced(t, dt / 2, tolerance, y));
  trial.gaps = course.norm.norms(difference(whole, trial.y));
  raise_to(trial.sizes, course.norm.norms(trial.y));
  return trial;
}

// The halves are kept.
void RungeKuttaMarcher::reach(double t, Step span, State &y)
{
  const double gap_per_error = std::min(std::exp2(order) - 1, most_gap_per_error);
  for (controller->begin(t, span); !controller->is_done();)
  {
    const double now = controller->time();
    const double h = controller->step().size;
    const double allowed = budget.allowed(h);
    Trial trial = try_step(now, h, share_of_legs * allowed, y);
    const auto judge = [&]
    { return course.norm.relative(trial.gaps, trial.sizes, h) / gap_per_error; };
    if (judge() > allowed && std::isfinite(judge()))
      measure_rounding(now, h, share_of_legs * allowed, y);
    double error = judge();
    if (error <= allowed)
      error = std::max(error, unseen_forcing(now, h, trial.y));

    if (error <= allowed)
      budget.spend(now, error);
    else
    {
      const Entries before = course.norm.norms(y);
      const bool is_onset = std::isfinite(error) && budget.excuses_onset(h) &&
                            std::count(before.begin(), before.end(), 0.) > 0;
      if (!is_onset && controller->reject(error / allowed, order))
        continue;
      budget.owe(now, trial.gaps);
    }
    y = std::move(trial.y);
    controller->accept(error / allowed, order);
  }
}

// A step and its halves sample the term at multiples of a quarter, and so can all meet a periodic
// forcing in one phase. This is the effect of what those times miss at another one.
double RungeKuttaMarcher::unseen_forcing(double t, double dt, const State &y)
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
      return 0;
    double lagrange = 1;
    for (unsigned k = 0; k <= n_quarters; ++k)
      lagrange *= k == j ? 1 : (n_quarters * golden_section - k) / (double(j) - k);
    add_scaled(missed, lagrange, change);
  }
  const Entries misses = components.norms(missed);
  const auto is_resolved = [](double miss, double variation)
  { return !(miss > resolved_share * variation); };
  if (std::equal(misses.begin(), misses.end(), variations.begin(), is_resolved))
    return 0;
  const PolynomialSource source{{{std::make_shared<const Entries>(std::move(missed)), {1}}}};
  return course.norm.relative(
    course.response_to(source, t, dt, y, share_of_legs * budget.allowed(dt)), course.norm.norms(y),
    dt);
}
} // namespace tgm::stepper
