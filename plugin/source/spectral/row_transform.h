#pragma once

#include "spectral/periodic_rows.h"
#include "spectral/wall_series.h"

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

  void forward(std::size_t n_lines, const double *values, Complex *coefficients, Parity parity,
               unsigned worker);
  // May destroy the coefficients.
  void backward(std::size_t n_lines, Complex *coefficients, double *values, Parity parity,
                unsigned worker);

private:
  struct Buffers
  {
    Spectrum values, coefficients, work;
    Array<double> of_walls;
  };

  using Lines = WallSeries::Lines<double>;
  // The lines begin these many doubles apart.
  void between_walls(const WallSeries &series, std::size_t n_lines,
                     WallSeries::Lines<const double> in, std::size_t in_length, Lines out,
                     std::size_t out_length, Buffers &own);

  ModeAxis modes;
  ModeAxis points;
  bool complex;
  bool padded;
  std::size_t mode_width;
  std::size_t length;         // of the periodic transform
  std::size_t n_coefficients; // of a period
  PeriodicRows periodic;
  Padding forward_padding, backward_padding;
  std::vector<WallSeries> forward_kinds, backward_kinds;
  std::vector<Buffers> buffers;
};
} // namespace tgm
