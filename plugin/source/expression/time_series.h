#pragma once

#include <tgm/detail/export.h>

#include <memory>
#include <optional>
#include <string>
#include <vector>

namespace tgm
{
// A function of time given by samples. Between two of them it is the cubic that has, at each, the
// slope of the polynomial through the five samples around it. So it has a continuous slope, and an
// error of fourth order at any spacing.
class TGM_EXPORT TimeSeries
{
public:
  // At least two samples, at increasing times.
  TimeSeries(std::string name, std::vector<double> times, std::vector<double> values);

  // One for each row of a table of points. It has the samples of the first.
  static std::shared_ptr<const TimeSeries>
  of_columns(std::vector<std::shared_ptr<const TimeSeries>> columns);
  // Empty for an ordinary one.
  const std::vector<std::shared_ptr<const TimeSeries>> &columns() const { return columns_; }

  // The same samples, joined by straight lines.
  std::shared_ptr<const TimeSeries> linear() const;
  bool is_linear() const { return slopes.empty(); }
  unsigned highest_derivative() const { return is_linear() ? 1 : 3; }

  const std::string &name() const { return name_; }
  std::size_t n_samples() const { return times.size(); }
  std::pair<double, double> sample(std::size_t k) const { return {times[k], values[k]}; }
  // The last sample up to that time, but never the last of all.
  std::size_t interval_of(double time) const;

  // Throws RunError for a time that lies outside the samples by more than rounding.
  double value(double time, unsigned derivative = 0) const;

  struct Overshoot
  {
    double time;
    double value;
  };
  // Where the curve goes furthest past its neighbouring samples, if that is more than a crest
  // between them explains.
  std::optional<Overshoot> overshoot() const;

private:
  double slope_at(std::size_t sample) const;

  std::string name_;
  std::vector<double> times;
  std::vector<double> values;
  std::vector<double> slopes;
  std::vector<std::shared_ptr<const TimeSeries>> columns_;
  mutable std::weak_ptr<const TimeSeries> linear_copy;
  double earliest;
  double latest;
};
} // namespace tgm
