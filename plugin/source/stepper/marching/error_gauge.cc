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
} // namespace

// records.size() if none is near.
std::size_t ErrorGauge::nearest(double step) const
{
  const auto is_near = [&](const Record &record)
  { return step / record.step > 0.75 && step / record.step < 1.33; };
  return std::find_if(records.begin(), records.end(), is_near) - records.begin();
}

bool ErrorGauge::is_due(double step, double roughness)
{
  credit = std::min(credit + 1. / longest_interval, 2.);
  if (nearest(step) == records.size())
    return true;
  Record &last = records[nearest(step)];
  if (++last.age >= last.interval || roughness > 4 * last.roughest)
    return true;
  const bool has_drifted = roughness > 4 * last.roughness || roughness < last.roughness / 8;
  return has_drifted && credit >= 1 && (credit -= 1) >= 0;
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
          last.age >= last.interval ? std::min(3 * last.interval, longest_interval)
                                    : last.interval};
}

// An error may pass through zero, so one small measurement is not wholly believed.
double ErrorGauge::predict(double step, double roughness) const
{
  const Record &last = records.at(nearest(step));
  return std::max(last.error, std::min(last.predicted / 2, 4 * last.error)) *
         (last.roughness > 0 ? roughness / last.roughness : 1) * std::pow(step / last.step, 3);
}
} // namespace tgm::stepper
