#pragma once

#include "stepper/dofs/constrained_dofs.h"

namespace tgm::stepper
{
using detail::SparseRows;
using detail::SplitMatrix;

struct ScaledMatrix
{
  double factor;
  const SparseRows *rows;
  // Otherwise its constrained rows and columns are just left out.
  bool needs_condensing;
};

// The sum of matrices on the free entries, with the identity on the others. Each row starts with
// its diagonal entry.
SplitMatrix reduced_sum(const std::vector<ScaledMatrix> &matrices, const ConstrainedDofs &dofs);

// Factors for the rows and for the columns, one for each of this rank's entries. Empty ones are 1.
struct Equilibration
{
  Entries rows, columns;
};

// Scales the components' rows and columns so that the largest block in each is about 1. Pivots and
// coarse grids then do not depend on the units.
Equilibration equilibrate(SplitMatrix &matrix, const Components &components);
} // namespace tgm::stepper
