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

StepControl::StepControl(SpectralStepper &stepper, const ModeSystem &system, const Space &space,
                         const CompiledProblem &problem, const TgmOptions &options)
  : stepper(stepper), system(system), space(space), options(options),
    duration(problem.end_time - problem.start_time), source_switches(problem.switches),
    pulses(problem.pulses), fields(problem.fields),
    influence(system.size, std::vector<double>(system.n_blocks()))
{
  // An error in the n-th time derivative acts for the mode's own time scale, to the power n.
  for (const Field &field : fields)
  {
    const unsigned first = field.component;
    const unsigned order = field.order;
    for (std::size_t block = 0; block < system.n_blocks(); ++block)
    {
      double rate = 1 / duration;
      for (unsigned n = 0; n < order; ++n)
      {
        const Complex entry = system.block(block)[(first + n) * system.size + first + order - 1];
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
  done = 0;
  prepared.reset();
}

void StepControl::list_numbers(NamedNumbers &numbers)
{
  numbers.insert({{"step_size", &whole.size},
                  {"step_end", &whole.end},
                  {"step_start", &start},
                  {"step_done", &done},
                  {"part_fraction", &fraction},
                  {"largest_norm", &largest_norm},
                  {"weighted_norm", &size},
                  {"parts", &n_parts},
                  {"forced_parts", &n_forced},
                  {"short_parts", &n_short},
                  {"short_since", &short_since},
                  {"tolerance_dropped", &is_off}});
}

double StepControl::field_norm(const Spectra &state) const
{
  double sum = 0;
  for (const Field &field : fields)
    sum += field.order > 0 ? space.mean_square(state[field.component], field.odd_walls) +
                               field.wall_size * field.wall_size
                           : 0;
  return std::sqrt(sum);
}

double StepControl::norm_of(const Spectra &state, const Field &field) const
{
  double sum = 0;
  for (unsigned c = field.component; c < field.component + field.order; ++c)
    sum +=
      space.mean_square(state[c], field.odd_walls,
                        [&](std::size_t mode) { return influence[c][system.block_of_mode[mode]]; });
  return std::sqrt(sum);
}

double StepControl::weighted_norm(const Spectra &state) const
{
  double norm = 0;
  for (const Field &field : fields)
    norm = std::hypot(norm, norm_of(state, field));
  return norm;
}

// The trial's error, with each field's scaled as if that field had this norm.
double StepControl::worst_field(double norm)
{
  largest_of_field.resize(fields.size());
  double worst = 0;
  for (std::size_t f = 0; f < fields.size(); ++f)
  {
    largest_of_field[f] = std::max(largest_of_field[f], norm_of(stepper.state(), fields[f]));
    if (const double own =
          std::max({largest_of_field[f], norm_of(next, fields[f]), fields[f].wall_size});
        !fields[f].is_passive && own > 0)
      worst = std::max(worst, norm_of(error, fields[f]) / own * norm);
  }
  return worst;
}

bool StepControl::hides_pulse(Step part) const
{
  return std::any_of(pulses.begin(), pulses.end(),
                     [&](const Interval &pulse)
                     {
                       return pulse.low < part.end && part.end - part.size < pulse.high &&
                              part.size > (pulse.high - pulse.low) / 2;
                     });
}

// Returns whether the samples had to step aside, as from sin(t)/t at 0.
bool StepControl::try_part(Step part)
{
  if (!space.communicator.any(!stepper.try_step(part, next, error, 0)))
    return false;
  stepper.try_step(
    part, next, error,
    std::min(std::max(1e-6 * part.size, 8 * epsilon * std::abs(part.end)), part.size / 8));
  return true;
}

// A source that switches back whenever it has acted would keep the parts short for ever.
void StepControl::watch_pace()
{
  constexpr double patience = 10000;
  if (!(source_switches || options.tolerance_is_optional) || fraction >= 1. / 64)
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
  if (!prepared && (done == 0 || step.end != whole.end))
  {
    whole = step;
    start = stepper.time();
    done = n_forced = 0;
  }
  while (!prepared)
  {
    const Step part{fraction * whole.size,
                    done + fraction == 1 ? whole.end : start + whole.size * (done + fraction)};
    if (fraction > 1024 * epsilon && part.size > 4096 * epsilon * std::abs(part.end) &&
        hides_pulse(part))
    {
      fraction /= 2;
      continue;
    }
    const bool is_singular = try_part(part);
    const double norm = std::max(largest_norm, field_norm(next));
    const double estimate =
      std::max(weighted_norm(error), options.tolerance_is_per_field ? worst_field(norm) : 0);
    // A solution that starts from zero need not be followed to its own tiny size.
    if (estimate < 0.1 * norm && std::isfinite(norm))
      largest_norm = std::max(largest_norm, 0.9 * norm);
    // The parts' shares of the tolerance add up like a logarithm. They do not shrink with a part,
    // since a jump's error falls no faster than that, and they need no end time. An overstated
    // error is too large by a factor that grows with the number of parts, and makes up for most.
    const Tableau &tableau = stepper.tableau();
    const double share = std::pow(1 + n_parts / 16, tableau.error_is_overstated ? -0.25 : -1) / 64;
    // Rounding, of the state and of the time, sets a floor that no step gets under.
    const double next_size = weighted_norm(next);
    const double rounding =
      epsilon * (4 * next_size + std::abs(part.end * (next_size - size)) / part.size);
    const double allowed =
      std::max(share * std::max(options.tolerance * norm, options.absolute_tolerance), rounding);
    const bool finite = std::isfinite(estimate + next_size);
    is_off = options.tolerance_is_optional && n_forced >= most_forced_steps ? 1 : is_off;
    const bool too_long = !finite || (estimate > allowed && is_off == 0);
    const int order = static_cast<int>(tableau.error_order);
    if (too_long && fraction > epsilon && part.size > 4 * epsilon * std::abs(part.end))
      fraction /= 2;
    else if (!finite || (too_long && (is_singular || n_forced >= most_forced_steps)))
      give_up();
    else
      prepared = {part, norm, next_size, too_long,
                  is_off != 0 || std::ldexp(estimate, order) <= allowed ||
                    4 * estimate <= rounding};
  }
  return prepared->part;
}

void StepControl::take_prepared()
{
  TGM_INVARIANT(prepared && done + fraction <= 1, "a part of the step has been prepared");
  stepper.accept(prepared->part, next);
  done = std::fmod(done + fraction, 1);
  largest_norm = prepared->norm;
  size = prepared->size;
  n_parts += 1;
  n_forced += prepared->forced ? 1 : 0;
  if (fraction < 1 && std::fmod(done, 2 * fraction) == 0 && prepared->could_double)
    fraction *= 2;
  prepared.reset();
  watch_pace();
}

// Blames the largest field.
void StepControl::give_up()
{
  std::vector<double> norms;
  norms.reserve(fields.size());
  for (const Field &field : fields)
    norms.push_back(norm_of(stepper.state(), field));
  throw BlowUp("At t = " + rounded_text(stepper.time(), 10) +
               " no step meets the tolerance: the field " +
               quote(fields[std::max_element(norms.begin(), norms.end()) - norms.begin()].name) +
               " is not finite beyond it, or the source is singular.");
}
} // namespace tgm
