#pragma once

#include "green/tableau.h"

#include <cmath>
#include <limits>

namespace tgm::stepper
{
// Crosses a span in parts that are the span halved again and again, so that few sizes occur.
class Subdivision
{
public:
  // The first part is no longer than `longest`.
  Subdivision(double start, Step whole, double longest) : first(start), whole(whole)
  {
    while (fraction * std::abs(whole.size) > longest * (1 + 1e-9) && halve())
    {
    }
  }

  bool is_done() const { return done == 1; }
  double start() const { return first + done * whole.size; }
  Step part() const
  {
    return {fraction * whole.size,
            done + fraction == 1 ? whole.end : first + (done + fraction) * whole.size};
  }

  // Returns false if the time cannot resolve that.
  bool halve()
  {
    constexpr double least = 64 * std::numeric_limits<double>::epsilon();
    if (fraction < least || std::abs(part().size) < least * std::abs(part().end))
      return false;
    fraction /= 2;
    return true;
  }

  void take(bool could_double)
  {
    done += fraction;
    if (could_double && fraction < 1 && std::fmod(done, 2 * fraction) == 0)
      fraction *= 2;
  }

private:
  double first;
  Step whole;
  double done = 0;
  double fraction = 1;
};
} // namespace tgm::stepper
