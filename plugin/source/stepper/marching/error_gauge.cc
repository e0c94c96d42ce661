#include "stepper/marching/error_gauge.h"

#include <algorithm>
#include <cmath>

namespace tgm::stepper
{
namespace
{
// In steps. The first intervals are shorter, since the first steps are often not typical.
constexpr unsigned first_interval = 3;
constexpr unsigned longest_interval = 24;
constexpr unsigned interval_growth = 3;
// A measurement serves steps that are within this factor, and the error goes with this power of
// them.
constexpr double near_ratio = 4. / 3;
constexpr int step_power = 3;
// A roughness that has risen or fallen by these factors asks for a new measurement.
constexpr double most_rise = 4;
constexpr double most_fall = 8;
// Such measurements may be saved up to this number.
constexpr double most_spare = 2;
} // namespace

// records.size() if none is near.
std::size_t ErrorGauge::nearest(double step) const
{
  const auto is_near = [&](const Record &record)
  { return step / record.step > 1 / near_ratio && step / record.step < near_ratio; };
  return std::find_if(records.begin(), records.end(), is_near) - records.begin();
}

bool ErrorGauge::is_due(double step, double roughness)
{
  n_spare = std::min(n_spare + 1. / longest_interval, most_spare);
  if (nearest(step) == records.size())
    return true;
  Record &last = records[nearest(step)];
  if (++last.age >= last.interval || roughness > most_rise * last.roughest)
    return true;
  const bool has_drifted =
    roughness > most_rise * last.roughness || roughness < last.roughness / most_fall;
  if (!has_drifted || n_spare < 1)
    return false;
  n_spare -= 1;
  return true;
}

void ErrorGauge::record(double step, double roughness, double error)
{
  if (nearest(step) == records.size())
    return records.push_back({step, roughness, error, roughness, 0, 0, first_interval});
  Record &last = records[nearest(step)];
  const double predicted =
    last.roughness > 0 ? last.error * std::min(1., roughness / last.roughness) : 0;
  last = {step,
          roughness,
          error,
          std::max(roughness, last.roughest),
          predicted,
          0,
          last.age >= last.interval ? std::min(interval_growth * last.interval, longest_interval)
                                    : last.interval};
}

// An error may pass through zero, so one small measurement is not wholly believed.
double ErrorGauge::predict(double step, double roughness) const
{
  const Record &last = records.at(nearest(step));
  return std::max(last.error, std::min(last.predicted / 2, most_rise * last.error)) *
         (last.roughness > 0 ? roughness / last.roughness : 1) *
         std::pow(step / last.step, step_power);
}
} // namespace tgm::stepper
