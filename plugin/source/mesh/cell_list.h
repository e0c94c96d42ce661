#pragma once

#include "model/mesh.h"

namespace tgm::mesh
{
// The sorted numbers of a face's vertices. Those that it lacks are `no_vertex`.
using FaceKey = std::array<unsigned, 4>;
constexpr unsigned no_vertex = ~0U;
FaceKey face_key(std::vector<unsigned> vertices);

// Straight cells of one kind, with their vertices in deal.II's order.
struct CellList
{
  struct Cell
  {
    std::vector<unsigned> vertices;
    unsigned material = 0;
    std::size_t line = 0; // in its file, if that is known
  };

  unsigned n_faces() const { return are_simplices ? dimension + 1 : 2 * dimension; }
  // As Mesh::Face numbers them.
  std::vector<unsigned> face_of(const Cell &cell, unsigned face) const;

  unsigned dimension = 0;
  bool are_simplices = false;
  std::vector<Point> vertices = {};
  std::vector<Cell> cells = {};
  std::map<FaceKey, unsigned> boundary_ids = {};
};

// Above 0 if the edges from a cell's vertex are right-handed.
double corner_volume(const CellList &list, const CellList::Cell &cell, unsigned corner);

// Mirrors the cells that are left-handed as a whole, drops the vertices and the ids that belong to
// no cell and no boundary, and gives the rest of the boundary the id 0. Throws InputError, with the
// place, for a cell that is flat, not convex, or folded over its neighbour. Returns what is
// doubtful.
std::vector<std::string> settle(CellList &list);

// A text file of Gmsh's, in version 2 or 4.1, whose physical groups become the ids. Throws
// InputError, with the line.
CellList read_gmsh(const std::string &path, unsigned dimension);
} // namespace tgm::mesh
