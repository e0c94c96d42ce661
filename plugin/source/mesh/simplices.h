#pragma once

#include "mesh/cell_list.h"

namespace tgm::mesh
{
// What one rank knows of a refined mesh of simplices: its own cells, and those that touch them.
struct SimplexShare
{
  CellList list; // whose boundary ids are those of these cells
  // For each cell: a number that all ranks agree on, and the rank that owns it.
  std::vector<std::uint64_t> keys;
  std::vector<unsigned> owners;
};

// deal.II cannot refine a mesh once it is fully distributed, so each rank divides its own coarse
// cells and their neighbours.
SimplexShare refined_share(const CellList &coarse, unsigned refinements, const Communicator &ranks);
} // namespace tgm::mesh
