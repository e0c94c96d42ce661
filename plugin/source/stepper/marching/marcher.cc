#include "stepper/marching/marcher.h"

#include "base/text.h"
#include "stepper/marching/subdivision.h"

namespace tgm::stepper
{
namespace
{
// No path is asked for less.
constexpr double least_tolerance = 1e-14;

State difference(State a, const State &b)
{
  for (std::size_t k = 0; k < a.size(); ++k)
    add_scaled(a[k], -1, b[k]);
  return a;
}
} // namespace

Marcher::Marcher(const Components &components, const Entries &weights,
                 const StepperOptions &options, const std::unique_ptr<Propagator> &path,
                 Journal &journal)
  : components(components), weights(weights), options(options), path(path), journal(journal),
    nodes(gauss_rule(options.n_nodes, true).nodes),
    more_nodes(nodes.begin() + options.n_nodes, nodes.end()),
    is_first_order(exponential_scheme(options.nonlinear_scheme).nodes.size() == 1)
{
  nodes.resize(options.n_nodes);
}

void Marcher::begin(Hooks given_hooks, double given_length, std::vector<double> given_times)
{
  hooks = std::move(given_hooks);
  length = std::abs(given_length);
  times = std::move(given_times);
  next_time = 0;
  error_ = peak = n_parts = n_refits = 0;
  is_second_try = false;
}

void Marcher::march(SourceFitter &fitter, double t, Step step, State &y)
{
  if (options.tolerance > 0)
    return fitter.divide(t, step, options.tolerance, hooks.add_term ? 16 : path->highest_degree(),
                         [&](const Piece &piece) { return cross(fitter, piece, y); });
  const auto fit = [&]() -> Piece
  {
    if (hooks.add_term)
      return {t, step, {}};
    // The most nodes ask for all the accuracy that is cheap, and declared factors cost nothing.
    if (options.n_nodes == 8 && !fitter.has_rest() && path->highest_degree() > 8)
      return fitter.approximate(t, step, options.krylov_tolerance, path->highest_degree());
    return fitter.interpolate(t, step, nodes);
  };
  while (!cross(fitter, fit(), y))
  {
  }
}

bool Marcher::cross(SourceFitter &fitter, const Piece &piece, State &y)
{
  observe_start(piece, y);
  const double size = norm(y);
  peak = std::max(peak, size);
  // A wave outlasts its source, unless it is seen to die away.
  may_fade = piece.fades && (y.size() == 1 || size < 0.2 * peak);
  if (options.tolerance > 0 && !hooks.add_term && !fits_at_its_end(fitter, piece, y))
    return false;
  // What is observed cannot be taken back, so the start is verified too.
  const State start = hooks.verify ? y : State();
  if (hooks.verify && n_times_before(piece) > 0 && !hooks.add_term && !is_second_try &&
      !hooks.verify(piece.step.size, start, start))
    return !(is_second_try = true);

  double sampled_at = NAN;
  Entries source;
  const Sampler sample = [&](double time, const State &stage, Entries &sum)
  {
    if (options.tolerance > 0)
      piece.add_value(time, 0, sum = Entries(components.n_entries(), 0.));
    else if (std::exchange(sampled_at, time) == time)
      sum = source;
    else
    {
      fitter.evaluate(time, source);
      sum = source;
    }
    hooks.add_term(time, stage, sum);
  };
  const double error = !hooks.add_term         ? cross_linear(fitter, piece, y)
                       : options.tolerance > 0 ? cross_adaptively(sample, piece, y)
                                               : cross_in_one_step(sample, piece, y);
  if (!std::isfinite(norm(y)))
    throw NotFinite();
  if (hooks.verify && !hooks.verify(piece.step.size, start, y) && !is_second_try)
  {
    y = start;
    return !(is_second_try = true);
  }
  is_second_try = false;
  error_ += error;
  return true;
}

// The paths take no output at the start, or within rounding of it.
void Marcher::observe_start(const Piece &piece, const State &y)
{
  const double slack = std::max(1e-12 * piece.step.size,
                                4 * std::numeric_limits<double>::epsilon() * std::abs(piece.start));
  for (State seen; next_time + 1 < times.size() && times[next_time] <= piece.start + slack;
       ++next_time)
    hooks.observe(times[next_time], seen = y);
}

// Where the source fades, y may too, and a fit that is good beside the source is not beside y. A
// trial tells, and makes the next fit tighter.
bool Marcher::fits_at_its_end(SourceFitter &fitter, const Piece &piece, const State &y)
{
  if (may_fade && piece.roughness > 0 && n_refits < 12)
  {
    const double h = piece.step.size;
    State end = y;
    path->follow(piece.source, piece.start, h, 1e-2, {}, end);
    const double excess =
      relative(response_to(*piece.rest, piece.start, h, y), end) / leg_tolerance(h);
    if (excess > 0.5 && std::isfinite(excess))
    {
      ++n_refits;
      fitter.tighten(std::clamp(10 * excess, 10., 1e4));
      return false;
    }
  }
  n_refits = 0;
  return true;
}

double Marcher::leg_tolerance(double dt) const
{
  return std::max(least_tolerance, options.tolerance > 0
                                     ? options.tolerance * std::max(std::abs(dt) / length, 0.02)
                                     : options.krylov_tolerance);
}

// From rest, and roughly.
State Marcher::response_to(const PolynomialSource &source, double t, double dt, const State &like)
{
  State response(like.size(), Entries(components.n_entries(), 0.));
  if (source.n_coefficients() > 0)
    path->follow(source, t, dt, 0.3, {}, response);
  return response;
}

// The error is the response to what the polynomial has missed of the source.
double Marcher::cross_linear(SourceFitter &fitter, const Piece &piece, State &y)
{
  const double h = piece.step.size;
  Outputs outputs{
    {}, [&](std::size_t /*index*/, State &seen) { hooks.observe(times[next_time++], seen); }};
  for (std::size_t k = 0, n = n_times_before(piece); k < n; ++k)
    outputs.fractions.push_back(
      std::clamp((times[next_time + k] - piece.start) / h, 0., std::nextafter(1., 0.)));
  const double tolerance = leg_tolerance(h);
  const double own_error = path->follow(piece.source, piece.start, h, tolerance, outputs, y);

  // What a fit leaves out has little mean, and so little effect.
  if (piece.rest && !may_fade &&
      (piece.misfit < 1e-13 || (journal.path != Path::transform && piece.misfit <= 3 * tolerance)))
    return own_error + piece.misfit / 10;
  // One sample shows no change, so the step before must.
  const double roughness = nodes.size() > 1 || piece.rest
                             ? piece.roughness
                             : std::abs(piece.mean - last_mean) + 0.1 * piece.mean;
  last_mean = piece.mean;
  source_size = std::max(0.97 * source_size, piece.mean);
  if (roughness == 0 && (nodes.size() > 1 || fitter.is_zero()))
    return own_error;
  const double size = norm(y);
  if (!std::isnormal(size))
    return own_error;
  // The error of a step that hardly resolves the source follows no simple law.
  const bool is_irregular = may_fade || (nodes.size() > 1 && roughness > 0.2 * source_size);
  if (!is_irregular && !linear_gauge.is_due(h, roughness))
    return own_error + linear_gauge.predict(h, roughness) / size;

  const PolynomialSource missed = piece.rest ? *piece.rest : fitter.defect(piece, more_nodes);
  const double error = relative(response_to(missed, piece.start, h, y), y);
  if (!is_irregular)
    linear_gauge.record(h, roughness, error * size);
  return own_error + error;
}

// The error is the difference to two steps of half the size.
double Marcher::cross_in_one_step(const Sampler &sample, const Piece &piece, State &y)
{
  const double h = piece.step.size;
  const double tolerance = options.krylov_tolerance;
  const State start = y;
  for (std::size_t n = n_times_before(piece); n > 0; --n, ++next_time)
  {
    State seen = start;
    path->advance(sample, piece.start, times[next_time] - piece.start, tolerance, seen);
    if (!std::isfinite(norm(seen)))
      throw NotFinite();
    hooks.observe(times[next_time], seen);
  }
  const double own_error = path->advance(sample, piece.start, h, tolerance, y);
  const double size = norm(y);
  // It is not let fall abruptly, since the error does not vanish where y turns round.
  const double change = last_change = std::max(distance(start, y), 0.7 * last_change);
  if (!std::isnormal(size))
    return own_error;
  if (!nonlinear_gauge.is_due(h, change) && last_error < 0.03)
    return last_error = own_error + nonlinear_gauge.predict(h, change) / size;

  const State halves = in_two_halves(sample, piece.start, h, tolerance, start);
  require_stable(piece.step.end, start, y, halves);
  const double error = (is_first_order ? 2 : 1.2) * relative(difference(y, halves), halves);
  nonlinear_gauge.record(h, change, error * size);
  return last_error = std::max(own_error, error);
}

// It is not finite if they fail.
State Marcher::in_two_halves(const Sampler &sample, double t, double dt, double tolerance, State y)
try
{
  path->advance(sample, t, dt / 2, tolerance, y);
  path->advance(sample, t + dt / 2, dt / 2, tolerance, y);
  return y;
}
catch (const NotFinite &)
{
  return State(y.size(), Entries(components.n_entries(), NAN));
}

// A step that is only inaccurate neither misses by the solution's own size, nor grows on and on.
void Marcher::require_stable(double t, const State &start, const State &whole, const State &halves)
{
  const double size = std::max(norm(start), std::min(norm(whole), norm(halves)));
  const double gap = distance(whole, halves);
  n_suspect_steps = gap > 0.1 * size && norm(whole) > 1.1 * norm(start) ? n_suspect_steps + 1 : 0;
  if (!(gap <= 1.5 * size) || n_suspect_steps > 3)
  {
    n_suspect_steps = 0;
    throw RunError("The step to t = " + rounded_text(t) +
                   " is unstable: it is too long for the nonlinear term, which is explicit. Take "
                   "shorter steps, or set AdditionalData::tolerance.");
  }
}

// Each part is taken whole and in two halves, which are kept.
double Marcher::cross_adaptively(const Sampler &sample, const Piece &piece, State &y)
{
  double total = 0;
  double now = piece.start;
  const auto fail = [](double t)
  {
    throw RunError("At t = " + rounded_text(t, 10) +
                   " no step meets the tolerance: the solution blows up there, or the "
                   "nonlinear term is singular.");
  };
  // The absolute error of the parts that could not be held to a relative one.
  double debt = 0;
  double debt_time = 0;
  unsigned n_debts = 0;
  for (std::size_t n = n_times_before(piece) + 1; n-- > 0;)
  {
    const double stop = n > 0 ? times[next_time] : piece.step.end;
    const Step whole{now == piece.start && n == 0 ? piece.step.size : stop - now, stop};
    for (Subdivision parts(now, whole, longest_part); whole.size != 0 && !parts.is_done();)
    {
      const double h = parts.part().size;
      // The shares add up to little more than 1. A jump's error falls no faster than its part, so
      // they do not shrink without bound.
      const double share = std::max(std::abs(h) / length, std::pow(4 + n_parts, -2));
      const double allowed = std::max(options.tolerance * share, 10 * least_tolerance);
      State coarse = y;
      double error = HUGE_VAL;
      State fine;
      try
      {
        path->advance(sample, parts.start(), h, allowed / 10, coarse);
        if (std::isfinite(norm(coarse)))
        {
          fine = in_two_halves(sample, parts.start(), h, allowed / 10, y);
          error = relative(difference(coarse, fine), norm(y) > norm(fine) ? y : fine) /
                  (is_first_order ? 1 : 4);
          if (error <= allowed)
            error = std::max(error, unseen_forcing(parts.start(), h, fine));
        }
      }
      catch (const NotFinite &)
      {
      }
      if (!(error <= allowed))
      {
        // From rest, y is as small as the part that starts it, and no halving helps. That error is
        // judged by what y becomes.
        const bool is_onset = norm(y) == 0 && std::abs(h) <= 1e-2 * options.tolerance * length;
        if (!(is_onset && std::isfinite(error)) && n_parts < 1e6 && parts.halve())
          continue;
        if (!std::isfinite(error) || ++n_debts > 1000 || n_parts >= 1e6)
          fail(parts.start());
        debt += error * std::max(norm(y), norm(fine));
        debt_time = parts.start();
        error = 0;
      }
      y = std::move(fine);
      total += error / (is_first_order ? 1 : 2);
      n_parts += 1;
      const bool could_double = (is_first_order ? 3 : 16) * error <= allowed;
      longest_part =
        std::max(std::abs(h) * (could_double ? 2 : 1), h == whole.size ? longest_part : 0);
      parts.take(could_double);
    }
    now = stop;
    if (State seen; n > 0)
      hooks.observe(times[next_time++], seen = y);
  }
  if (debt > options.tolerance * norm(y))
    fail(debt_time);
  return total;
}

// A part and its halves sample the term at multiples of a quarter, and so can all meet a periodic
// forcing in one phase. This is the effect of what those times miss at another one.
double Marcher::unseen_forcing(double t, double dt, const State &y)
{
  constexpr double golden = 0.3819660112501051;
  const auto term_at = [&](double fraction)
  {
    Entries term(components.n_entries(), 0.);
    hooks.add_term(t + fraction * dt, y, term);
    return term;
  };
  const Entries between = term_at(golden);
  Entries missed;
  double variation = 0;
  for (unsigned j = 0; j <= 4; ++j)
  {
    Entries change = term_at(j / 4.);
    add_scaled(change, -1, between);
    variation = std::max(variation, components.norm(change));
    if (variation == 0)
      return 0;
    double lagrange = 1;
    for (unsigned k = 0; k <= 4; ++k)
      lagrange *= k == j ? 1 : (4 * golden - k) / (double(j) - k);
    add_scaled(missed, lagrange, change);
  }
  if (!(components.norm(missed) > 0.1 * variation))
    return 0;
  const PolynomialSource source{{{std::make_shared<const Entries>(std::move(missed)), {1}}}};
  return relative(response_to(source, t, dt, y), y);
}

// The last time of a call is left to the equation.
std::size_t Marcher::n_times_before(const Piece &piece) const
{
  std::size_t n = 0;
  while (next_time + n + 1 < times.size() && times[next_time + n] < piece.step.end)
    ++n;
  return n;
}

// A time derivative counts by what it does in the length of the call.
double Marcher::norm(const State &y) const
{
  double sum = 0;
  for (std::size_t k = 0; k < y.size(); ++k)
    sum = std::hypot(sum, std::pow(length, k) * components.norm(y[k], weights));
  return sum;
}

double Marcher::distance(const State &a, State b) const
{
  return norm(difference(std::move(b), a));
}

// That of the worst part. A derivative is not judged against less than would matter to the one
// below.
double Marcher::relative(const State &error, const State &y) const
{
  double worst = 0;
  double size = 0;
  for (std::size_t k = 0; k < y.size(); ++k)
  {
    size = std::max(size / length, components.norm(y[k], weights));
    const double part = components.norm(error[k], weights);
    worst = std::isnan(part) ? HUGE_VAL : part > worst * size ? part / size : worst;
  }
  return worst;
}
} // namespace tgm::stepper
