#pragma once

#include "legendre/dense.h"

namespace tgm::legendre
{
// A = vectors * rates * inverse. The rates are diagonal, but for a block of size 2 for each complex
// pair of a real A. Where eigenvectors would lose too many digits, as with advection, the rates
// are A itself.
template <typename Scalar>
struct Eigenbasis
{
  // Each coordinate stands for polynomials up to its degree, and those rise.
  Eigenbasis(const Dense<Scalar> &matrix, const Indices &degrees);

  Eigen::VectorXcd eigenvalues;
  Dense<Scalar> vectors, rates, inverse;
  // Of the diagonal blocks of the rates.
  std::vector<unsigned> sizes;
};
} // namespace tgm::legendre
