#pragma once

#include "spectral/plan.h"

namespace tgm
{
// Transforms one period of n real or complex values by FFTW, to or from its coefficients; for real
// values those are the first n/2 + 1. Arrays are aligned to 16 bytes, and `work` holds n/2 + 1
// entries.
class PeriodicLine
{
public:
  // Forward results are multiplied by `scale`.
  PeriodicLine(std::size_t n, bool complex, double scale, bool measure);

  void forward(const double *values, Complex *coefficients, Complex *work) const;
  // May destroy the coefficients.
  void backward(Complex *coefficients, double *values, Complex *work) const;

private:
  struct Way
  {
    Plan plan;
    Array<double> twiddles;
  };

  Way make_way(Direction direction, bool measure) const;

  std::size_t n;
  bool complex;
  // An even number of real values is transformed as half as many complex ones, which with the
  // scaling fused in takes a third less time than FFTW's real plans.
  bool is_paired;
  double scale;
  Way forward_way, backward_way;
};
} // namespace tgm
