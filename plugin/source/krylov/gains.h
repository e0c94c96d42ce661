#pragma once

#include "krylov/entries.h"

namespace tgm::krylov
{
// How strongly an operator couples the components of a vector: columns[d][c] is the norm, in
// component c, of its response to a vector of size 1 in component d.
struct Gains
{
  // The size of the response in each component, if nothing cancels.
  Entries times(const Entries &sizes) const;

  // A size for each component, in whose units the operator's rows and columns are even.
  Entries balance() const;

  // The balance says nothing of components that are hardly coupled, whose units may be far apart.
  // One is faint if, in these `scales`, both its size and what the others pour into it within
  // `time` are far below the largest size. own_units() lowers the scales of those.
  bool has_faint(const Entries &scales, const Entries &sizes, double time) const;
  Entries own_units(Entries scales, const Entries &sizes, double time) const;

  std::vector<Entries> columns;
};
} // namespace tgm::krylov
