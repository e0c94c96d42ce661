#pragma once

#include "base/communicator.h"
#include "krylov/faber.h"

// What a series needs of the A and B in y' = A y + B s.
namespace tgm::krylov
{
struct Bounds
{
  // Points whose convex hull is likely to hold A's eigenvalues.
  std::vector<Complex> spectrum;
  // For each component, a size in whose units A is balanced.
  std::vector<double> scales;
  // Whether the state stands for real values.
  bool is_real;
  // Whether A takes real values to real ones. The ellipse's centre and the weights are then real.
  bool has_real_operator;
  Communicator ranks;
};

// A shape times a number, entering through a column of B.
struct Load
{
  unsigned input;
  const Spectrum *shape;
  Complex amplitude;
};

// The step of the Faber polynomials' recurrence. An empty component stands for zero.
class Recurrence
{
public:
  virtual ~Recurrence() = default;

  // earlier = ((A - centre) present + B loads)/radius - q earlier, and then sum += weight *
  // earlier.
  virtual void advance(const Ellipse &ellipse, Spectra &present, const std::vector<Load> &loads,
                       Spectra &earlier, Complex weight, Spectra &sum) = 0;
};
} // namespace tgm::krylov
