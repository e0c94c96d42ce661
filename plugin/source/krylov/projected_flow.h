#pragma once

#include "krylov/entries.h"

namespace tgm::krylov
{
struct Reach
{
  // Zero if no time meets the bounds.
  double time = 0;
  Entries solution;
};

// Follows u' = H u from u = (1, 0, ...), where column j of H is the start of columns[j]. Returns
// the latest time in (0, span] up to which the mean of |u's last entry| is within `bound`, and u
// has not grown so much that its rounding matters.
Reach follow_projected_flow(const std::vector<Entries> &columns, double span, double bound);
} // namespace tgm::krylov
