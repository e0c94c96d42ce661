#pragma once

#include "spectral/line_map.h"
#include "spectral/periodic_rows.h"

namespace tgm
{
// Transforms along x, at most `batch` neighbouring lines at a time. Workers may call it at once,
// each with its own number.
class RowTransform
{
public:
  // Forward results are multiplied by `scale`.
  RowTransform(const Space &space, const Axis &points, std::size_t batch, double scale,
               bool measure);

  void forward(std::size_t n_lines, const double *values, Complex *coefficients, bool odd,
               unsigned worker);
  // May destroy the coefficients.
  void backward(std::size_t n_lines, Complex *coefficients, double *values, bool odd,
                unsigned worker);

private:
  struct Buffers
  {
    Spectrum values, coefficients, work;
  };

  ModeAxis modes;
  ModeAxis points;
  bool complex;
  bool mapped;
  std::size_t n_coefficients; // of a period
  PeriodicRows periodic;
  std::array<LineMaps, 2> forward_maps, backward_maps; // even, odd
  std::vector<Buffers> buffers;
};
} // namespace tgm
