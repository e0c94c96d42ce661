#pragma once

#include "stepper/systems/matrices.h"

// Eliminated boundary values leave large entries in the load's rows next to the boundary. These
// guess from that how a load was assembled.
namespace tgm::stepper
{
// `boundary_load` is the matrix times the boundary values.
bool seems_to_hold_boundary_values(const Components &components, const Entries &load,
                                   const Entries &boundary_load);

// For a matrix that has lost the boundary's columns.
bool seems_to_lack_boundary_values(const ConstrainedDofs &dofs, const ReducedMatrix &matrix,
                                   const Entries &load);
} // namespace tgm::stepper
