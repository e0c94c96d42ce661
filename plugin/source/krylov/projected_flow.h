#pragma once

#include "krylov/entries.h"

namespace tgm::krylov
{
struct Reach
{
  // Zero if no time meets the bounds.
  double time = 0;
  Entries solution;
  // The integral of |u's last entry| up to that time.
  double residual = 0;
};

// Follows u' = H u from u = (1, 0, ...), where column j of H is the start of columns[j]. Returns
// the latest time in (0, span] up to which the mean of |u's last entry| is within `bound`, and u
// has not grown so much that its rounding matters.
Reach follow_projected_flow(const std::vector<Entries> &columns, double span, double bound);

// The solution u of E u' = A u from u = (1, 0, ...), at each of some increasing times. The matrices
// are column-major, and E may be singular. Modes that do not decay may turn by `fastest` radians in
// a unit of time.
std::vector<Entries> solve_projected(const Entries &e, const Entries &a, const Entries &times,
                                     double fastest);

// The column-major square matrix with n rows whose columns start with those given.
Entries hessenberg(const std::vector<Entries> &columns, std::size_t n);
} // namespace tgm::krylov
