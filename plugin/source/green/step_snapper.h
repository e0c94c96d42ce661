#pragma once

#include <cmath>
#include <limits>

namespace tgm
{
// A caller's step often jitters in its last bits, and each new size would need new weights. This
// repeats the last size for as long as the difference, summed up, is within the time's rounding.
class StepSnapper
{
public:
  double snap(double time, double size)
  {
    const double owed = lag + (size - last);
    const double rounding = 4 * std::numeric_limits<double>::epsilon() * (std::abs(time) + size);
    if (std::abs(owed) <= rounding && std::abs(owed) < 1e-3 * size)
      lag = owed;
    else
      last = size;
    return last;
  }

private:
  double last = 0;
  double lag = 0;
};
} // namespace tgm
