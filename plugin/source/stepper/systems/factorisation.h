#pragma once

#include "stepper/dofs/exchange.h"

namespace tgm::stepper
{
using detail::SparseRows;

struct ScaledMatrix
{
  double factor;
  const SparseRows *rows;
  // Otherwise its constrained rows and columns are just left out.
  bool needs_condensing;
};

// The sum of matrices on the free entries, with the identity on the others. Those are the entries
// that `prolongation` does not take from themselves.
SparseRows reduced_sum(const std::vector<ScaledMatrix> &matrices, const SparseRows &prolongation);

// A sparse direct solver: Cholesky's for a symmetric definite matrix, and else LU.
class Factorisation
{
public:
  // Null if the matrix is singular. A saddle point's free constant does not count as that.
  static std::unique_ptr<Factorisation> of(SparseRows matrix);

  virtual ~Factorisation() = default;
  virtual void solve(const Entries &b, Entries &x) const = 0;
  // In the factors that a solve passes over.
  virtual double n_entries() const = 0;
};
} // namespace tgm::stepper
