#pragma once

#include "spectral/line_map.h"

namespace tgm
{
// Transforms along x, one line at a time. Workers may call it at once, each with its own number.
class RowTransform
{
public:
  // Forward results are multiplied by `scale`.
  RowTransform(const Space &space, const Axis &points, double scale, bool measure);

  void forward(const double *values, Complex *coefficients, bool odd, unsigned worker);
  // Destroys the coefficients.
  void backward(Complex *coefficients, double *values, bool odd, unsigned worker);

private:
  struct Buffers
  {
    Spectrum values, coefficients;
  };

  ModeAxis modes;
  ModeAxis points;
  bool complex;
  double scale;
  bool mapped;
  Plan forward_plan, backward_plan;
  std::array<LineMaps, 2> forward_maps, backward_maps; // even, odd
  std::vector<Buffers> buffers;
};
} // namespace tgm
