#pragma once

#include "green/mode_system.h"

namespace tgm
{
// What white noise does to y' = A y + B w in a time h, for each block of a system. It adds a
// Gaussian X with the covariance
//
//   Q(h) = integral over s in [0, h] of exp(sA) B B* exp(sA*).
//
// Each table has a column-major square matrix for each block.
struct NoiseLaw
{
  NoiseLaw(const ModeSystem &system, double h);

  std::vector<Complex> propagators; // exp(hA)
  std::vector<Complex> roots;       // L, with L L* = Q(h)
  // Q(h) exp(hA*) / Q(2h): the mean of X(h), given X(2h).
  std::vector<Complex> gains;
};

// out += factor * (the matrix of each mode's block) * in. The matrices have out.size() rows and
// in.size() columns, and lie `stride` apart. An empty spectrum is zero.
void add_block_products(const ModeSystem &system, const Complex *matrices, std::size_t stride,
                        const Spectra &in, Spectra &out, double factor = 1);
} // namespace tgm
