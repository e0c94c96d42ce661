#include "expression/time_series.h"

#include "base/text.h"

#include <tgm/exceptions.h>

#include <algorithm>
#include <array>
#include <cmath>

namespace tgm
{
TimeSeries::TimeSeries(std::string name, std::vector<double> sample_times,
                       std::vector<double> sample_values)
  : name_(std::move(name)), times(std::move(sample_times)), values(std::move(sample_values)),
    slopes(times.size())
{
  for (std::size_t k = 0; k < slopes.size(); ++k)
    slopes[k] = slope_at(k);
  // The ends may have been stored in single precision.
  const double scale = std::max(std::abs(times.front()), std::abs(times.back()));
  const auto margin = [&](double gap)
  { return std::clamp(1e-2 * gap, 1e-15 * scale, 2e-7 * scale); };
  earliest = times.front() - margin(times[1] - times.front());
  latest = times.back() + margin(times.back() - times[times.size() - 2]);
}

double TimeSeries::slope_at(std::size_t sample) const
{
  const std::size_t n = std::min<std::size_t>(times.size(), 5);
  const std::size_t first = std::min(sample - std::min<std::size_t>(sample, 2), times.size() - n);
  const double *t = &times[first];
  // Newton's form, by divided differences and Horner's rule.
  std::array<double, 5> differences{};
  std::copy_n(&values[first], n, differences.begin());
  for (std::size_t order = 1; order < n; ++order)
    for (std::size_t k = n - 1; k >= order; --k)
      differences[k] = (differences[k] - differences[k - 1]) / (t[k] - t[k - order]);
  double value = 0;
  double slope = 0;
  for (std::size_t k = n; k-- > 0;)
  {
    slope = slope * (times[sample] - t[k]) + value;
    value = value * (times[sample] - t[k]) + differences[k];
  }
  return slope;
}

std::size_t TimeSeries::interval_of(double time) const
{
  const auto n_intervals = static_cast<double>(times.size() - 1);
  const double if_even = (time - times.front()) / (times.back() - times.front()) * n_intervals;
  if (if_even >= 0 && if_even < n_intervals)
    if (const auto k = static_cast<std::size_t>(if_even); times[k] <= time && time < times[k + 1])
      return k;
  return std::upper_bound(times.begin() + 1, times.end() - 1, time) - times.begin() - 1;
}

double TimeSeries::value(double time, unsigned derivative) const
{
  if (time < earliest || time > latest)
    throw RunError("The time " + rounded_text(time, 10) + " is outside the series " + quote(name_) +
                   ", which runs from " + exact_text(times.front()) + " to " +
                   exact_text(times.back()) + ".");
  const std::size_t k = interval_of(time);
  const double h = times[k + 1] - times[k];
  const double s = (time - times[k]) / h;
  const double secant = (values[k + 1] - values[k]) / h;
  if (is_linear())
    return derivative == 0 ? values[k] + h * s * secant : derivative == 1 ? secant : 0;
  const double square = 3 * secant - 2 * slopes[k] - slopes[k + 1];
  const double cube = slopes[k] + slopes[k + 1] - 2 * secant;
  switch (derivative)
  {
  case 0:
    return values[k] + h * s * (slopes[k] + s * (square + s * cube));
  case 1:
    return slopes[k] + s * (2 * square + 3 * s * cube);
  case 2:
    return (2 * square + 6 * s * cube) / h;
  default:
    return derivative == 3 ? 6 * cube / (h * h) : 0;
  }
}

std::shared_ptr<const TimeSeries>
TimeSeries::of_columns(std::vector<std::shared_ptr<const TimeSeries>> columns)
{
  auto all = std::make_shared<TimeSeries>(*columns.at(0));
  all->columns_ = std::move(columns);
  return all;
}

std::shared_ptr<const TimeSeries> TimeSeries::linear() const
{
  if (std::vector<std::shared_ptr<const TimeSeries>> lines = columns_; !lines.empty())
  {
    for (std::shared_ptr<const TimeSeries> &column : lines)
      column = column->linear();
    return of_columns(std::move(lines));
  }
  if (std::shared_ptr<const TimeSeries> known = linear_copy.lock())
    return known;
  const auto copy = std::make_shared<TimeSeries>(*this);
  copy->slopes = std::vector<double>();
  linear_copy = copy;
  return copy;
}

std::optional<TimeSeries::Overshoot> TimeSeries::overshoot() const
{
  const auto [least, most] = std::minmax_element(values.begin(), values.end());
  const double range = *most - *least;
  std::optional<Overshoot> worst;
  double worst_excess = 0;
  for (std::size_t k = 0; !is_linear() && k + 1 < times.size(); ++k)
  {
    const double h = times[k + 1] - times[k];
    // An end's slope moves the cubic by at most 4/27 of what it would move a line.
    if (4. / 27 * h * (std::abs(slopes[k]) + std::abs(slopes[k + 1])) <= 0.02 * range)
      continue;
    // How the samples come to this interval, and how they leave it.
    const double rise = k > 0 ? values[k] - values[k - 1] : slopes[k];
    const double fall = k + 2 < times.size() ? values[k + 1] - values[k + 2] : -slopes[k + 1];
    const auto [low, high] = std::minmax(values[k], values[k + 1]);
    for (int eighths = 1; eighths < 8; ++eighths)
    {
      const double time = times[k] + h * eighths / 8;
      const double there = value(time);
      const double past = there - std::clamp(there, low, high);
      const bool is_crest = past * rise > 0 && past * fall > 0;
      if (const double excess = std::abs(past) - (is_crest ? 0.15 : 0.02) * range;
          excess > worst_excess)
      {
        worst = {time, there};
        worst_excess = excess;
      }
    }
  }
  return worst;
}
} // namespace tgm
