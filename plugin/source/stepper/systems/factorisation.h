#pragma once

#include "stepper/dofs/exchange.h"

namespace tgm::stepper
{
using detail::SparseRows;

// In an even matrix, this is taken from a zero on the diagonal. That settles a constant which the
// equations leave free, as in an enclosed flow's pressure.
constexpr double saddle_regularisation = 1e-13;

// A sparse direct solver: Cholesky's for a symmetric definite matrix, and else LU.
class Factorisation
{
public:
  // Null if the matrix is singular. A saddle point's free constant does not count as that. The
  // ordering of an earlier matrix with the same pattern may be reused. Throws std::bad_alloc.
  static std::unique_ptr<Factorisation> of(SparseRows matrix,
                                           std::unique_ptr<Factorisation> earlier = {});

  virtual ~Factorisation() = default;
  virtual void solve(const Entries &b, Entries &x) const = 0;
  // In the factors that a solve passes over.
  virtual double n_entries() const = 0;
};
} // namespace tgm::stepper
