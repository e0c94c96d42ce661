#pragma once

#include "stepper/systems/matrices.h"

namespace tgm::stepper
{
// Closed constraints forget that a node hangs on a Dirichlet one. A sparsity pattern that is made
// with them has no place for that coupling, which a matrix that keeps the Dirichlet columns needs.
// This tells whether the matrix shows the marks of entries that were added in other places: strays
// in condensed columns, or a loss of symmetry beside the hanging nodes alone.
//
// It needs the mesh, and looks only on one rank: distributed matrices refuse such entries.
bool seems_to_have_misplaced_entries(const ConstrainedDofs &dofs, const ReducedMatrix &matrix);
} // namespace tgm::stepper
