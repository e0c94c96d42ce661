#pragma once

#include "spectral/plan.h"

namespace tgm
{
// Transforms rows of n real or complex values, each one period, to or from their coefficients; for
// real values those are the first n/2 + 1. Rows follow each other without gaps, at most `batch` of
// them at a time. Arrays are aligned to 16 bytes, and `work` holds batch * (n/2 + 1) entries.
class PeriodicRows
{
public:
  // Forward results are multiplied by `scale`.
  PeriodicRows(std::size_t n, std::size_t batch, bool complex, double scale, bool measure);

  void forward(std::size_t n_rows, const double *values, Complex *coefficients,
               Complex *work) const;
  // May destroy the coefficients.
  void backward(std::size_t n_rows, Complex *coefficients, double *values, Complex *work) const;

private:
  struct Way
  {
    Plan row, batch;
    Array<double> twiddles;
  };

  Way make_way(Direction direction, bool measure) const;
  void transform(const Way &way, std::size_t n_rows, const Complex *in, Complex *out) const;

  std::size_t n;
  std::size_t batch;
  bool complex;
  // An even number of real values is transformed as half as many complex ones, which with the
  // scaling fused in takes a third less time than FFTW's real plans.
  std::size_t complex_length;
  double scale;
  Way forward_way, backward_way;
};
} // namespace tgm
