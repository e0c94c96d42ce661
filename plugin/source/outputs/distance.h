#pragma once

#include "base/communicator.h"
#include "model/fields.h"

namespace tgm
{
// The root of the sum over all ranks of |a - b|^2. An empty b stands for zero.
TGM_EXPORT double distance(const Communicator &ranks, const Array<double> &a,
                           const Array<double> &b = {});
// The distance of n numbers that each rank has whole. A null b stands for zero.
TGM_EXPORT double distance(const double *a, const double *b, std::size_t n);

// How large something is, and how much it varies in space and in time. Norms are root mean squares.
struct Swing
{
  double largest = 0;   // norm
  double deviation = 0; // the largest norm about the mean of its own time
  double drift = 0;     // the furthest that the mean has been from the first
  Complex first_mean = NAN;

  // Each takes the values of another time, and returns their norm. The first is collective.
  double note(const Communicator &ranks, Array<double> values, unsigned width);
  double note(Complex mean, double own_deviation = 0);

  double variation() const;
};

// An error, and the norms that it is judged by.
struct Discrepancy
{
  double error;
  double size;    // what it is relative to
  double largest; // that the output has been
  // Above 0 for an output that may be only the rounding errors of something this large.
  double beside = 0;
};

// The error over the size. Once that size is zero as far as can be told, it is over the largest.
TGM_EXPORT double relative_error(const Discrepancy &discrepancy);

// A field's `beside`, given the largest norm of each.
TGM_EXPORT double norm_beside(const Field &field, const std::vector<double> &largest);
} // namespace tgm
