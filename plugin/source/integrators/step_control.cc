#include "integrators/step_control.h"

#include "base/invariant.h"

#include <algorithm>

namespace tgm
{
namespace
{
constexpr double epsilon = std::numeric_limits<double>::epsilon();
// A jump takes a few steps that are too short to halve. More mean that halving does not help.
constexpr unsigned most_forced_steps = 1000;
// Sizes that only halve leave a margin of their own, so the parts aim at all that is allowed.
constexpr double full_aim = StepController::aimed_excess;
// Noise differs from part to part, by less than this factor.
constexpr double noise_margin = 16;
// Of the tolerance. At the fifth order, a run's error has been at most 100 times a part's estimate,
// and halving leaves that at a sixth of what is allowed.
constexpr double first_share = 1. / 64;
constexpr double first_share_of_fifth_order = 1. / 20;
// A run that names no step tries this many of the usual ones at first.
constexpr double first_free_steps = 16;
// Where the source may act in a narrow range of a field's values, a part that is longer than the
// trusted step changes each field by at most this share.
constexpr double most_change = 0.05;
// A small disturbance of a steady state may grow to any size. So such a part's error is also within
// this many tolerances of what the part changes.
constexpr double errors_in_change = 8;
} // namespace

StepControl::StepControl(SpectralStepper &stepper, const System &system, const TgmOptions &options)
  : stepper(stepper), equation(system.equation), space(system.space),
    blocks(system.frozen.empty() ? system.blocks
                                 : std::make_shared<const ModeSystem>(make_mode_system(
                                     system.frozen[0], space, system.discretisation))),
    options(options), duration(equation.end_time - equation.start_time),
    influence(equation.fields.n_components(), std::vector<double>(blocks ? blocks->n_blocks() : 1)),
    tracked(system.fields.size())
{
  // An error in the n-th time derivative acts for the mode's own time scale, to the power n.
  for (const Field &field : equation.fields)
  {
    const unsigned first = field.component;
    const unsigned order = field.order;
    for (std::size_t block = 0; order > 0 && block < influence[first].size(); ++block)
    {
      double rate = 1 / duration;
      // All polynomials count as the slowest mode does.
      if (system.lines && std::isfinite(system.lines->slowest_rate))
        rate = std::max(rate, system.lines->slowest_rate);
      for (unsigned n = 0; blocks && n < order; ++n)
      {
        const Complex entry = blocks->block(block)[(first + n) * blocks->size + first + order - 1];
        rate = std::max(rate, std::pow(std::abs(entry), 1. / (order - n)));
      }
      for (unsigned n = 1; n < order; ++n)
        influence[first + n][block] = std::pow(rate, -2. * n);
    }
  }
  if (options.trusted_step > 0)
  {
    features.emplace(equation);
    limits_change = !is_broad_in_fields(equation);
  }
  restart();
}

void StepControl::restart()
{
  const std::vector<double> sizes = weighted_norms(stepper.state());
  const std::vector<double> largest = norms(stepper.state(), sizes);
  for (std::size_t f = 0; f < tracked.size(); ++f)
    tracked[f] = {largest[f], sizes[f]};
  parts = StepController(StepController::Sizes::halvings, epsilon);
  prepared.reset();
}

NamedNumbers StepControl::numbers()
{
  NamedNumbers numbers = parts.numbers();
  numbers.insert({{"whole_size", &whole_size},
                  {"next_noise_test", &next_noise_test},
                  {"parts", &n_parts},
                  {"forced_parts", &n_forced},
                  {"short_parts", &n_short},
                  {"short_since", &short_since},
                  {"tolerance_dropped", &is_off}});
  for (std::size_t f = 0; f < tracked.size(); ++f)
  {
    const std::string suffix = f == 0 ? "" : "_" + std::to_string(f);
    numbers.insert({{"largest_norm" + suffix, &tracked[f].largest_norm},
                    {"weighted_norm" + suffix, &tracked[f].size},
                    {"noise_rate" + suffix, &tracked[f].noise_rate}});
  }
  return numbers;
}

// A field of first order has no other norm than its weighted one, which is given.
std::vector<double> StepControl::norms(const Spectra &state, const std::vector<double> &sizes) const
{
  std::vector<double> found(tracked.size());
  const bool has_layers = equation.fields.size() > tracked.size();
  for (std::size_t f = 0; f < equation.fields.size(); ++f)
    if (const Field &field = equation.fields[f]; field.order > 0)
      found[f < found.size() ? f : 0] +=
        (field.order == 1 && !has_layers
           ? sizes[f] * sizes[f]
           : space.mean_square(state[field.component], field.odd_walls)) +
        field.wall_size * field.wall_size;
  for (double &norm : found)
    norm = std::sqrt(norm);
  return found;
}

std::vector<double> StepControl::weighted_norms(const Spectra &state) const
{
  std::vector<double> found(tracked.size());
  for (std::size_t f = 0; f < equation.fields.size(); ++f)
  {
    const Field &field = equation.fields[f];
    double sum = 0;
    if (field.order > 0)
      sum = space.mean_square(state[field.component], field.odd_walls);
    for (unsigned c = field.component + 1; c < field.component + field.order; ++c)
      sum += space.mean_square(state[c], field.odd_walls,
                               [&](std::size_t mode)
                               { return influence[c][blocks ? blocks->block_of_mode[mode] : 0]; });
    double &norm = found[f < found.size() ? f : 0];
    norm = std::hypot(norm, std::sqrt(sum));
  }
  return found;
}

// A field that is only the rounding errors of others would take ever shorter parts. Its error is
// told by being another in a part of almost the same size, whatever the fields' units.
void StepControl::measure_noise(Step part)
{
  constexpr double nudge = 1e-6;
  constexpr double least_noise_share = 0.1;
  // Parts this short are near a jump, where the rounding of the time is noise too.
  if (tracked.size() == 1 || n_parts < next_noise_test || part.size < nudge * std::abs(part.end))
    return;
  next_noise_test = n_parts + 1 + n_parts / 2;
  const std::vector<double> errors = weighted_norms(error);
  Spectra other;
  stepper.try_step({(1 - nudge) * part.size, part.end - nudge * part.size}, other, change, 0);
  for (std::size_t c = 0; c < change.size(); ++c)
    for (std::size_t k = 0; k < change[c].size(); ++k)
      change[c][k] -= error[c][k];
  const std::vector<double> noises = weighted_norms(change);
  for (std::size_t f = 0; f < tracked.size(); ++f)
    tracked[f].noise_rate = noises[f] > least_noise_share * errors[f] && std::isfinite(noises[f])
                              ? errors[f] / part.size
                              : 0;
}

bool StepControl::hides_pulse(Step part)
{
  // Just inside each end, which may lie on a window's edge.
  constexpr double inset = 1e-3;
  for (const double share : {inset, 1 - inset})
    if (features && part.size > options.trusted_step &&
        !features->are_met(part.end - share * part.size, part.size))
      return true;
  return std::any_of(equation.pulses.begin(), equation.pulses.end(),
                     [&](const Interval &pulse)
                     {
                       return pulse.low < part.end && part.end - part.size < pulse.high &&
                              part.size > (pulse.high - pulse.low) / 2;
                     });
}

// How far the trial takes each field, in its weighted norm.
std::vector<double> StepControl::changes()
{
  const Spectra &state = stepper.current();
  change.resize(state.size());
  for (std::size_t c = 0; c < state.size(); ++c)
  {
    change[c].resize(next[c].size());
    std::transform(next[c].begin(), next[c].end(), state[c].begin(), change[c].begin(),
                   std::minus<>());
  }
  return weighted_norms(change);
}

// What a part must meet to be longer than the trusted step, as the excess of an error. A shorter
// one is not rejected for it, but does not grow.
double StepControl::excess_of_long_part(Step part, const FieldError &field) const
{
  const double allowed =
    std::max(options.tolerance * errors_in_change * field.change, field.rounding);
  double excess =
    options.tolerance > 0 && 4 * field.estimate > field.rounding ? field.estimate / allowed : 0;
  if (limits_change && field.change > field.rounding)
    excess = std::max(excess, std::pow(std::min(field.change / field.size, 1.) / most_change,
                                       stepper.tableau().error_order));
  return part.size > options.trusted_step ? excess : std::min(excess, 1.);
}

StepControl::Trial StepControl::try_part(Step part)
{
  const bool is_singular = space.communicator.any(!stepper.try_step(part, next, error, 0));
  if (is_singular)
    stepper.try_step(
      part, next, error,
      std::min(std::max(1e-6 * part.size, 8 * epsilon * std::abs(part.end)), part.size / 8));
  // The parts' shares of the tolerance add up like a logarithm. They do not shrink with a part,
  // since a jump's error falls no faster than that, and they need no end time. An overstated
  // error is too large by a factor that grows with the number of parts, and makes up for most.
  const double share =
    std::pow(1 + n_parts / 16, stepper.tableau().error_is_overstated ? -0.25 : -1) *
    (options.trusted_step > 0 && stepper.tableau().order > 4 ? first_share_of_fifth_order
                                                             : first_share);
  const std::vector<double> next_sizes = weighted_norms(next);
  const std::vector<double> next_norms = norms(next, next_sizes);
  const std::vector<double> estimates = weighted_norms(error);
  const bool may_be_long = features && 2 * part.size > options.trusted_step && is_off == 0;
  const std::vector<double> moved = may_be_long ? changes() : std::vector<double>();
  Trial trial{part, {}, 0, is_singular};
  for (std::size_t f = 0; f < tracked.size(); ++f)
  {
    auto &[largest_norm, size, noise_rate] = tracked[f];
    const double norm = std::max(largest_norm, next_norms[f]);
    // A solution that starts from zero need not be followed to its own tiny size.
    if (estimates[f] < 0.1 * norm && std::isfinite(norm))
      largest_norm = std::max(largest_norm, 0.9 * norm);
    // Rounding, of the state and of the time, sets a floor that no step gets under.
    const double rounding =
      epsilon * (4 * next_sizes[f] + std::abs(part.end * (next_sizes[f] - size)) / part.size) +
      noise_margin * noise_rate * part.size;
    const double allowed =
      std::max(share * std::max(options.tolerance * norm, options.absolute_tolerance), rounding);
    trial.fields.push_back({norm, next_sizes[f], noise_rate});
    if (!std::isfinite(estimates[f] + next_sizes[f]))
      trial.excess = HUGE_VAL;
    else if (is_off == 0 && 4 * estimates[f] > rounding)
      trial.excess = std::max(trial.excess, estimates[f] / allowed);
    if (may_be_long)
      trial.excess =
        std::max(trial.excess, excess_of_long_part(part, {estimates[f], rounding, moved[f],
                                                          std::max(next_sizes[f], norm)}));
  }
  return trial;
}

// A source that switches back whenever it has acted would keep the parts short for ever.
void StepControl::watch_pace(Step part)
{
  constexpr double patience = 10000;
  const double usual_size = options.trusted_step > 0 ? options.trusted_step : whole_size;
  if (!(equation.switches || options.tolerance_is_optional) || part.size >= usual_size / 64)
    n_short = 0;
  else if (n_short++ == 0)
    short_since = stepper.time();
  if (n_short < patience)
    return;
  n_short = 0;
  if (stepper.time() - short_since > 1e-3 * duration)
    return;
  if (!options.tolerance_is_optional)
    throw Chatter(
      "At t = " + rounded_text(stepper.time()) +
      " the source chatters: it switches so often that meeting the tolerance would take "
      "over ten million steps. Smooth the switch, as with tanh(a/w) for sign(a), or set "
      "Tolerance = 0 and a small Time step.");
  is_off = 1;
}

// Parts that follow the solution divide spans of their own, each about as long as the time so far.
// So they do not depend on the end time, and a run that is extended takes those of a longer one.
void StepControl::begin_parts(Step step)
{
  const double now = stepper.time();
  if (options.trusted_step > 0)
  {
    if (!parts.is_done() && parts.time() == now)
      return;
    const double first = first_free_steps * options.trusted_step;
    const double n_firsts = std::max((now - equation.start_time) / first * (1 + 1e-9), 1.);
    step.size = std::ldexp(first, std::ilogb(n_firsts));
    step.end = now + step.size;
  }
  else if (!parts.is_done() && step.end == parts.end())
    return;
  parts.begin(now, step);
  whole_size = step.size;
  n_forced = 0;
}

Step StepControl::prepare(Step step)
{
  if (!prepared)
    begin_parts(step);
  if (options.tolerance_is_optional && n_forced >= most_forced_steps)
    is_off = 1;
  if (is_off != 0 && options.trusted_step > 0 && !prepared)
    parts.limit(options.trusted_step);
  while (!prepared)
  {
    Step part = parts.step();
    if (part.size > 4096 * epsilon * std::max(std::abs(part.end), whole_size) && hides_pulse(part))
    {
      parts.limit(part.size / 2);
      parts.limit(HUGE_VAL);
      continue;
    }
    const double rounding = 4 * epsilon * (std::abs(equation.start_time) + std::abs(step.end));
    const bool is_cut = part.end > step.end + rounding;
    if (features && part.end >= step.end - rounding)
      part = {is_cut ? step.end - stepper.time() : part.size, step.end};
    const Trial trial = try_part(part);
    const bool is_too_long = trial.excess > 1;
    if (is_too_long && is_cut)
    {
      parts.limit(0.99 * part.size);
      parts.limit(HUGE_VAL);
      continue;
    }
    if (is_too_long && std::isfinite(trial.excess))
      measure_noise(part);
    if (is_too_long && parts.reject(full_aim * trial.excess, stepper.tableau().error_order))
      continue;
    if (is_too_long &&
        (std::isinf(trial.excess) || trial.is_singular || n_forced >= most_forced_steps))
      give_up();
    prepared = trial;
  }
  return prepared->part;
}

void StepControl::take_prepared()
{
  TGM_INVARIANT(prepared, "a part of the step has been prepared");
  const Trial trial = *std::exchange(prepared, {});
  stepper.accept(trial.part, next);
  parts.accept(full_aim * trial.excess, stepper.tableau().error_order);
  std::copy(trial.fields.begin(), trial.fields.end(), tracked.begin());
  n_parts += 1;
  // Jumps are counted for each trusted step, as they are for each step that was asked for.
  if (options.trusted_step > 0 && 2 * trial.part.size > options.trusted_step)
    n_forced = 0;
  n_forced += trial.excess > 1 ? 1 : 0;
  watch_pace(trial.part);
}

// Blames the largest field.
void StepControl::give_up()
{
  const std::vector<double> sizes = weighted_norms(stepper.state());
  throw BlowUp(
    "At t = " + rounded_text(stepper.time(), 10) + " no step meets the tolerance: the field " +
    quote(equation.fields[std::max_element(sizes.begin(), sizes.end()) - sizes.begin()].name) +
    " is not finite beyond it, or the source is singular.");
}
} // namespace tgm
