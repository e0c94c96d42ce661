#pragma once

#include "base/array.h"

namespace tgm::benchmark
{
// The baseline: u_tt - lap(u) = g(x) f(t) on the periodic unit cube, from rest. A step is one
// vectorised pass that reads three arrays and overwrites the older level in place.
class Leapfrog
{
public:
  Leapfrog(std::size_t points_per_axis, double step, Array<double> source_shape);

  void advance(double source_amplitude);

  const Array<double> &field() const { return current; }

private:
  std::size_t n;
  double step;
  Array<double> shape, current, previous;
};
} // namespace tgm::benchmark
