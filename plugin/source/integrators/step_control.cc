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
} // namespace

StepControl::StepControl(SpectralStepper &stepper, const System &system, const TgmOptions &options)
  : stepper(stepper), equation(system.equation), space(system.space),
    blocks(system.frozen.empty() ? system.blocks
                                 : std::make_shared<const ModeSystem>(make_mode_system(
                                     system.frozen[0], space, system.discretisation))),
    options(options), duration(equation.end_time - equation.start_time),
    influence(blocks->size, std::vector<double>(blocks->n_blocks()))
{
  // An error in the n-th time derivative acts for the mode's own time scale, to the power n.
  for (const Field &field : equation.fields)
  {
    const unsigned first = field.component;
    const unsigned order = field.order;
    for (std::size_t block = 0; block < blocks->n_blocks(); ++block)
    {
      double rate = 1 / duration;
      for (unsigned n = 0; n < order; ++n)
      {
        const Complex entry = blocks->block(block)[(first + n) * blocks->size + first + order - 1];
        rate = std::max(rate, std::pow(std::abs(entry), 1. / (order - n)));
      }
      for (unsigned n = 0; n < order; ++n)
        influence[first + n][block] = std::pow(rate, -2. * n);
    }
  }
  restart();
}

void StepControl::restart()
{
  largest_norm = field_norm(stepper.state());
  size = weighted_norm(stepper.state());
  parts = StepController(StepController::Sizes::halvings, epsilon);
  prepared.reset();
}

NamedNumbers StepControl::numbers()
{
  NamedNumbers numbers = parts.numbers();
  numbers.insert({{"whole_size", &whole_size},
                  {"largest_norm", &largest_norm},
                  {"weighted_norm", &size},
                  {"parts", &n_parts},
                  {"forced_parts", &n_forced},
                  {"short_parts", &n_short},
                  {"short_since", &short_since},
                  {"tolerance_dropped", &is_off}});
  return numbers;
}

double StepControl::field_norm(const Spectra &state) const
{
  double sum = 0;
  for (const Field &field : equation.fields)
    sum += field.order > 0 ? space.mean_square(state[field.component], field.odd_walls) +
                               field.wall_size * field.wall_size
                           : 0;
  return std::sqrt(sum);
}

double StepControl::norm_of(const Spectra &state, const Field &field) const
{
  double sum = 0;
  for (unsigned c = field.component; c < field.component + field.order; ++c)
    sum += space.mean_square(state[c], field.odd_walls,
                             [&](std::size_t mode)
                             { return influence[c][blocks->block_of_mode[mode]]; });
  return std::sqrt(sum);
}

double StepControl::weighted_norm(const Spectra &state) const
{
  double norm = 0;
  for (const Field &field : equation.fields)
    norm = std::hypot(norm, norm_of(state, field));
  return norm;
}

// The trial's error, with each field's scaled as if that field had this norm.
double StepControl::worst_field(double norm)
{
  largest_of_field.resize(equation.fields.size());
  double worst = 0;
  for (std::size_t f = 0; f < equation.fields.size(); ++f)
  {
    largest_of_field[f] =
      std::max(largest_of_field[f], norm_of(stepper.state(), equation.fields[f]));
    if (const double own = std::max(
          {largest_of_field[f], norm_of(next, equation.fields[f]), equation.fields[f].wall_size});
        !equation.fields[f].is_passive && own > 0)
      worst = std::max(worst, norm_of(error, equation.fields[f]) / own * norm);
  }
  return worst;
}

bool StepControl::hides_pulse(Step part) const
{
  return std::any_of(equation.pulses.begin(), equation.pulses.end(),
                     [&](const Interval &pulse)
                     {
                       return pulse.low < part.end && part.end - part.size < pulse.high &&
                              part.size > (pulse.high - pulse.low) / 2;
                     });
}

StepControl::Trial StepControl::try_part(Step part)
{
  const bool is_singular = space.communicator.any(!stepper.try_step(part, next, error, 0));
  if (is_singular)
    stepper.try_step(
      part, next, error,
      std::min(std::max(1e-6 * part.size, 8 * epsilon * std::abs(part.end)), part.size / 8));
  const double norm = std::max(largest_norm, field_norm(next));
  const double estimate =
    std::max(weighted_norm(error), options.tolerance_is_per_field ? worst_field(norm) : 0);
  // A solution that starts from zero need not be followed to its own tiny size.
  if (estimate < 0.1 * norm && std::isfinite(norm))
    largest_norm = std::max(largest_norm, 0.9 * norm);
  // The parts' shares of the tolerance add up like a logarithm. They do not shrink with a part,
  // since a jump's error falls no faster than that, and they need no end time. An overstated
  // error is too large by a factor that grows with the number of parts, and makes up for most.
  const double share =
    std::pow(1 + n_parts / 16, stepper.tableau().error_is_overstated ? -0.25 : -1) / 64;
  // Rounding, of the state and of the time, sets a floor that no step gets under.
  const double next_size = weighted_norm(next);
  const double rounding =
    epsilon * (4 * next_size + std::abs(part.end * (next_size - size)) / part.size);
  const double allowed =
    std::max(share * std::max(options.tolerance * norm, options.absolute_tolerance), rounding);
  if (!std::isfinite(estimate + next_size))
    return {part, norm, next_size, HUGE_VAL, is_singular};
  const bool counts = is_off == 0 && 4 * estimate > rounding;
  return {part, norm, next_size, counts ? estimate / allowed : 0, is_singular};
}

// A source that switches back whenever it has acted would keep the parts short for ever.
void StepControl::watch_pace(Step part)
{
  constexpr double patience = 10000;
  if (!(equation.switches || options.tolerance_is_optional) || part.size >= whole_size / 64)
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

Step StepControl::prepare(Step step)
{
  if (!prepared && (parts.is_done() || step.end != parts.end()))
  {
    parts.begin(stepper.time(), step);
    whole_size = step.size;
    n_forced = 0;
  }
  if (options.tolerance_is_optional && n_forced >= most_forced_steps)
    is_off = 1;
  while (!prepared)
  {
    const Step part = parts.step();
    if (part.size > 4096 * epsilon * std::max(std::abs(part.end), whole_size) && hides_pulse(part))
    {
      parts.limit(part.size / 2);
      parts.limit(HUGE_VAL);
      continue;
    }
    const Trial trial = try_part(part);
    const bool is_too_long = trial.excess > 1;
    if (is_too_long && parts.reject(trial.excess, stepper.tableau().error_order))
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
  parts.accept(trial.excess, stepper.tableau().error_order);
  largest_norm = trial.norm;
  size = trial.size;
  n_parts += 1;
  n_forced += trial.excess > 1 ? 1 : 0;
  watch_pace(trial.part);
}

// Blames the largest field.
void StepControl::give_up()
{
  std::vector<double> norms;
  norms.reserve(equation.fields.size());
  for (const Field &field : equation.fields)
    norms.push_back(norm_of(stepper.state(), field));
  throw BlowUp(
    "At t = " + rounded_text(stepper.time(), 10) + " no step meets the tolerance: the field " +
    quote(equation.fields[std::max_element(norms.begin(), norms.end()) - norms.begin()].name) +
    " is not finite beyond it, or the source is singular.");
}
} // namespace tgm
