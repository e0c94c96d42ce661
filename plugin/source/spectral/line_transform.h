#pragma once

#include "spectral/axis_tables.h"
#include "spectral/periodic_line.h"

namespace tgm
{
// Transforms one line at a time, by FFTW. It serves one dimension, and what the lanes do not.
// Workers may call it at once, each with its own number.
class LineTransform
{
public:
  struct Options
  {
    bool complex;
    unsigned mode_width; // in doubles
    double scale;        // of forward results
    bool measure;
    unsigned threads;
  };

  LineTransform(const ModeAxis &modes, const Axis &points, unsigned axis, const Options &options);

  // Before the lines of this direction and parity.
  void prepare(Direction direction, Parity parity) { tables.prepare(direction, parity); }

  void forward(const double *values, Complex *coefficients, Parity parity, unsigned worker);
  // May destroy the coefficients.
  void backward(Complex *coefficients, double *values, Parity parity, unsigned worker);

private:
  struct Buffers
  {
    Spectrum values, coefficients, work;
    Spectrum walled; // a line of a wall series, with its padding
  };

  template <typename Number>
  void between_walls(const lanes::WallSeries &series, const Number *in, Number *out, Buffers &own);
  template <typename Number>
  void forward_between_walls(const AxisTables::Tables &own_tables, const Number *values,
                             double *coefficients, Buffers &own);
  template <typename Number>
  void backward_between_walls(const AxisTables::Tables &own_tables, double *coefficients,
                              Number *values, Buffers &own);

  AxisTables tables;
  bool complex;
  unsigned mode_width;
  PeriodicLine periodic;
  std::vector<Buffers> buffers;
};
} // namespace tgm
