#include "green/step_controller.h"

namespace tgm
{
namespace
{
// Less growth is not worth a change. More is too far from where the error was measured.
constexpr double least_growth = 1.3;
constexpr double most_growth = 3;
// What a rejection leaves of a step, at most and at least.
constexpr double mildest_cut = 0.7;
constexpr double sharpest_cut = 0.1;
// A size that passes at first, but fails this soon after growing, has met a limit of stability. The
// wait before the next growth is then at least this long, and doubles each time.
constexpr double probation = 24;
// A span that exceeds whole steps by this part of one is not given another.
constexpr double overrun = 1e-6;
// A jump's error falls no faster than its step, and a transient needs many short ones. So step n
// gets at least least_share / (n + n_equal_shares), whose sum grows like a logarithm.
constexpr double least_share = 0.15;
constexpr double n_equal_shares = 16;

double factor_for(double excess, double order)
{
  return std::isnan(excess) ? 0 : std::pow(StepController::aimed_excess / excess, 1 / order);
}
} // namespace

void StepController::begin(double start, Step span)
{
  first = start;
  rest = span;
  n_steps = span.size != 0 ? 1 : 0;
  n_done = 0;
  divide_rest();
}

void StepController::limit(double given)
{
  longest = given;
  if (!is_done() && size() > longest * (1 + overrun))
    divide_rest();
}

void StepController::resize(double given)
{
  wanted = given;
  n_alike = 0;
  if (is_done())
    return;
  const double left = (n_steps - n_done) * size();
  wanted = left / std::max(1., std::round(left / given));
  divide_rest();
  wanted = std::max(wanted, given);
}

double StepController::time() const
{
  return is_done() ? rest.end : first + rest.size * (n_done / n_steps);
}

Step StepController::step() const
{
  const bool is_last = n_done + 1 == n_steps;
  return {rest.size / n_steps, is_last ? rest.end : first + rest.size * ((n_done + 1) / n_steps)};
}

void StepController::divide_rest()
{
  if (is_done())
    return;
  const double least = resolution * std::abs(rest.size);
  const double most = std::max(std::min(wanted, longest), least);
  if (sizes == Sizes::halvings)
  {
    while (size() > most * (1 + overrun))
    {
      n_steps *= 2;
      n_done *= 2;
    }
    return;
  }
  if (n_done > 0)
  {
    first = time();
    rest.size = rest.end - first;
    n_done = 0;
  }
  n_steps = std::max(1., std::ceil(std::abs(rest.size) / most - overrun));
}

bool StepController::reject(double excess, double order)
{
  const double least = 2 * resolution * std::max(std::abs(step().end), std::abs(rest.size));
  if (size() <= 2 * least)
    return false;
  const double factor = std::clamp(factor_for(excess, order), sharpest_cut, mildest_cut);
  wanted = std::max(factor * size(), least);
  if (n_growths > 0)
    patience = n_alike > 0 && n_alike < probation ? std::max(2 * patience, probation) : 0;
  else if (n_alike < probation && size() <= size_before_growth)
    patience = 0;
  n_growths = 0;
  n_alike = 0;
  divide_rest();
  return true;
}

void StepController::accept(double excess, double order, double price)
{
  n_done += 1;
  n_alike += 1;
  if (n_growths > 0 || n_alike >= patience)
    grow(std::min(factor_for(excess, order), most_growth), price);
}

void StepController::grow(double factor, double price)
{
  const double before = size();
  if (sizes == Sizes::halvings)
  {
    if (factor < 2 || 2 * size() > longest)
      return;
    wanted = std::max(wanted, 2 * size());
    if (std::fmod(n_done, 2) != 0 || std::fmod(n_steps, 2) != 0)
      return;
    n_steps /= 2;
    n_done /= 2;
  }
  else
  {
    factor = std::min(factor, longest / size());
    if (factor < least_growth || n_to_come() * (1 - 1 / factor) < price)
      return;
    wanted = std::max(wanted, factor * size());
    divide_rest();
  }
  n_growths += 1;
  size_before_growth = before;
  n_alike = 0;
}

NamedNumbers StepController::numbers()
{
  return {{"step_start", &first},    {"step_size", &rest.size},
          {"step_end", &rest.end},   {"parts_of_step", &n_steps},
          {"parts_done", &n_done},   {"wanted_size", &wanted},
          {"parts_alike", &n_alike}, {"patience", &patience},
          {"growths", &n_growths},   {"size_before_growth", &size_before_growth}};
}

double share_of_tolerance(double fraction, double n_taken)
{
  return std::max(std::abs(fraction), least_share / (n_taken + n_equal_shares));
}
} // namespace tgm
