#include "accuracy/steps.h"

#include <algorithm>
#include <utility>

namespace tgm
{
namespace
{
constexpr double golden_cut = 0.3819660112501051;
}

bool Division::for_each_part(double start, Step whole, const std::function<bool(Step)> &take) const
{
  if (is_uneven)
  {
    const Division half{n_parts / 2};
    const Step first{golden_cut * whole.size, start + golden_cut * whole.size};
    return half.for_each_part(start, first, take) &&
           half.for_each_part(first.end, {whole.size - first.size, whole.end}, take);
  }
  const double size = whole.size / static_cast<double>(n_parts);
  for (std::uint64_t k = 1; k <= n_parts; ++k)
    if (!take({size, k == n_parts ? whole.end : start + static_cast<double>(k) * size}))
      return false;
  return true;
}

double Division::error_left(double order) const
{
  const double cut = is_uneven ? golden_cut : 0.5;
  return (std::pow(cut, order + 1) + std::pow(1 - cut, order + 1)) *
         std::pow(2. / static_cast<double>(n_parts), order);
}

void StepList::add(Step step, std::uint64_t count)
{
  if (rows.empty() || rows.back().last.size != step.size)
    rows.push_back({step, 0});
  rows.back() = {step, rows.back().count + count};
  n_steps += count;
}

void StepList::extend_to(double time, double size)
{
  const double count = std::floor((time - end()) / size + 1e-6);
  const double reached = end() + count * size;
  if (count >= 1)
    add({size, time - reached < 1e-6 * size ? time : reached}, static_cast<std::uint64_t>(count));
  if (time > end())
    add({time - end(), time});
}

double StepList::longest() const
{
  double size = 0;
  for (const Row &row : rows)
    size = std::max(size, row.last.size);
  return size;
}

bool StepList::for_each_part(const Division &division, const std::function<bool(Step)> &take) const
{
  double time = start;
  for (const auto &[last, count] : rows)
  {
    const double first = time;
    for (std::uint64_t n = 1; n <= count; ++n)
    {
      const Step step{last.size, n < count ? first + static_cast<double>(n) * last.size : last.end};
      if (!division.for_each_part(std::exchange(time, step.end), step, take))
        return false;
    }
  }
  return true;
}
} // namespace tgm
