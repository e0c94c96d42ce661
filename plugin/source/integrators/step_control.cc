#include "integrators/step_control.h"

#include "base/text.h"

#include <tgm/exceptions.h>

#include <algorithm>
#include <cmath>
#include <limits>

namespace tgm
{
namespace
{
constexpr double epsilon = std::numeric_limits<double>::epsilon();
constexpr unsigned deepest_level = 52;
// A jump takes a few steps that are too short to halve. More mean that halving does not help.
constexpr unsigned most_forced_steps = 1000;
} // namespace

StepControl::StepControl(ModeStepper &stepper, const ModeSystem &system, const Space &space,
                         const LinearOperator &op, const Tolerances &tolerances)
  : stepper(stepper), system(system), space(space), tolerances(tolerances),
    influence(system.size, std::vector<double>(system.n_blocks()))
{
  // An error in the n-th time derivative acts for the mode's own time scale, to the power n.
  for (unsigned f = 0; f < op.n_fields(); ++f)
  {
    const unsigned first = op.component(f);
    const unsigned order = op.order(f);
    field_components.push_back(first);
    for (std::size_t block = 0; block < system.n_blocks(); ++block)
    {
      double rate = 1 / tolerances.duration;
      for (unsigned n = 0; n < order; ++n)
      {
        const Complex entry = system.block(block)[(first + n) * system.size + first + order - 1];
        rate = std::max(rate, std::pow(std::abs(entry), 1. / (order - n)));
      }
      for (unsigned n = 0; n < order; ++n)
        influence[first + n][block] = std::pow(rate, -2. * n);
    }
  }
  memory.largest_norm = field_norm(stepper.state());
  memory.size = weighted_norm(stepper.state());
}

double StepControl::field_norm(const Spectra &state) const
{
  double sum = 0;
  for (const unsigned component : field_components)
    sum += space.mean_square(state[component]);
  return std::sqrt(sum);
}

double StepControl::weighted_norm(const Spectra &state) const
{
  double sum = 0;
  for (unsigned c = 0; c < system.size; ++c)
    sum += space.mean_square(state[c], [&](std::size_t mode)
                             { return influence[c][system.block_of_mode[mode]]; });
  return std::sqrt(sum);
}

void StepControl::advance(Step step)
{
  constexpr std::uint64_t whole = 1ULL << deepest_level;
  const double start = stepper.time();
  const double gain_of_doubling =
    std::ldexp(1., static_cast<int>(stepper.weights().tableau().error_order));
  unsigned n_forced = 0;
  for (std::uint64_t done = 0; done < whole;)
  {
    const std::uint64_t reached = done + (whole >> memory.level);
    const Step part{std::ldexp(step.size, -static_cast<int>(memory.level)),
                    reached == whole ? step.end
                                     : start + step.size * (static_cast<double>(reached) / whole)};
    stepper.try_step(part, next, error);
    const double norm = std::max(memory.largest_norm, field_norm(next));
    const double estimate = weighted_norm(error);
    // A step's share of the tolerance is its share of the time. A jump's error falls no faster than
    // that, hence the second share, whose sum over the steps grows like a logarithm.
    const double share = std::max(part.size / tolerances.duration, 0.25 / (memory.n_steps + 16));
    // Rounding, of the state and of the time, sets a floor that no step gets under.
    const double size = weighted_norm(next);
    const double rounding =
      epsilon * (4 * size + std::abs(part.end * (size - memory.size)) / part.size);
    const double allowed =
      std::max(share * std::max(tolerances.relative * norm, tolerances.absolute), rounding);
    const bool finite = std::isfinite(estimate + size);
    if (!finite || estimate > allowed)
    {
      if (memory.level < deepest_level && part.size > 4 * epsilon * std::abs(part.end))
      {
        ++memory.level;
        continue;
      }
      if (!finite || ++n_forced > most_forced_steps)
        throw RunError("At t = " + rounded_text(stepper.time(), 10) +
                       " no step meets the tolerance: the solution is not finite beyond it, or the "
                       "source is singular.");
    }
    stepper.accept(part, next);
    done = reached;
    memory.largest_norm = norm;
    memory.size = size;
    ++memory.n_steps;
    if (memory.level > 0 && done % (whole >> (memory.level - 1)) == 0 &&
        (gain_of_doubling * estimate <= allowed || 4 * estimate <= rounding))
      --memory.level;
  }
}

void StepControl::read(double time, unsigned component, Spectrum &modes)
{
  const double now = stepper.time();
  const Memory before = memory;
  saved = stepper.state();
  advance({time - now, time});
  modes = stepper.state()[component];
  stepper.accept({0, now}, saved);
  memory = before;
}
} // namespace tgm
