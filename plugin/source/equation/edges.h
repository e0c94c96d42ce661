#pragma once

#include "equation/problem.h"

#include <tgm/detail/export.h>

namespace tgm
{
// A fault of the initial values or the source on the grid's boundary.
struct EdgeFault
{
  bool in_source;
  std::string description;
};

// Where they jump across a periodic edge, or do not vanish on a Dirichlet wall, by more than a
// hundredth of their size. It takes some thousands of samples, whatever the grid. Noise does not
// count. Data that are spread over several ranks are passed over, and so are plugins' sources.
TGM_EXPORT std::vector<EdgeFault> find_edge_faults(const Problem &problem);
} // namespace tgm
