#include "mesh/cell_list.h"

#include <tgm/exceptions.h>

#include <numeric>

namespace tgm::mesh
{
namespace
{
Point difference(const Point &a, const Point &b)
{
  return {a[0] - b[0], a[1] - b[1], a[2] - b[2]};
}

// In two dimensions, the third edge is the unit vector along z.
double volume_between(std::vector<Point> edges)
{
  edges.resize(3, {0, 0, 1});
  double sum = 0;
  for (unsigned a = 0; a < 3; ++a)
    sum += edges[0][a] * (edges[1][(a + 1) % 3] * edges[2][(a + 2) % 3] -
                          edges[1][(a + 2) % 3] * edges[2][(a + 1) % 3]);
  return sum;
}

Point middle_of(const CellList &list, const std::vector<unsigned> &vertices)
{
  Point middle{};
  for (const unsigned vertex : vertices)
    for (unsigned a = 0; a < 3; ++a)
      middle[a] += list.vertices[vertex][a] / static_cast<double>(vertices.size());
  return middle;
}

std::string cell_text(const CellList &list, const CellList::Cell &cell)
{
  return "cell at " + place_text(middle_of(list, cell.vertices), list.dimension) +
         (cell.line > 0 ? ", in line " + std::to_string(cell.line) + "," : "");
}

void orient(const CellList &list, CellList::Cell &cell)
{
  // Of a cube with the cell's first diagonal.
  constexpr double flat_share = 1e-12;
  const Point diagonal =
    difference(list.vertices[cell.vertices.back()], list.vertices[cell.vertices[0]]);
  const double flat =
    flat_share * std::pow(std::hypot(diagonal[0], diagonal[1], diagonal[2]), list.dimension);
  const unsigned n_corners = list.are_simplices ? 1 : 1U << list.dimension;
  if (corner_volume(list, cell, 0) < 0)
    for (unsigned corner = 0; corner < n_corners; corner += 2)
      std::swap(cell.vertices[corner], cell.vertices[corner + 1]);
  for (unsigned corner = 0; corner < n_corners; ++corner)
    if (!(corner_volume(list, cell, corner) > flat))
      throw InputError("The " + cell_text(list, cell) +
                       " is inverted in a corner, or has no volume.");
}

void drop_unused_vertices(CellList &list)
{
  std::vector<unsigned> numbers(list.vertices.size(), no_vertex);
  std::vector<Point> used;
  for (CellList::Cell &cell : list.cells)
    for (unsigned &vertex : cell.vertices)
    {
      if (numbers[vertex] == no_vertex)
      {
        numbers[vertex] = static_cast<unsigned>(used.size());
        used.push_back(list.vertices[vertex]);
      }
      vertex = numbers[vertex];
    }
  list.vertices = used;
  for (const auto &[key, id] : std::exchange(list.boundary_ids, {}))
  {
    std::vector<unsigned> renumbered;
    for (const unsigned vertex : key)
      if (vertex != no_vertex)
        renumbered.push_back(numbers[vertex]);
    list.boundary_ids[face_key(renumbered)] = id;
  }
}

// Which side of a face a cell lies on.
bool is_above(const CellList &list, const std::vector<unsigned> &face, const CellList::Cell &cell)
{
  const auto edge = [&](std::size_t to, std::size_t from)
  { return difference(list.vertices[face[to]], list.vertices[face[from]]); };
  std::vector<Point> edges = {difference(middle_of(list, cell.vertices), middle_of(list, face)),
                              edge(face.size() - 1, 0)};
  if (list.dimension == 3)
    edges.push_back(edge(1, face.size() == 4 ? 2 : 0));
  return volume_between(edges) > 0;
}
} // namespace

FaceKey face_key(std::vector<unsigned> vertices)
{
  FaceKey key{};
  vertices.resize(key.size(), no_vertex);
  std::partial_sort_copy(vertices.begin(), vertices.end(), key.begin(), key.end());
  return key;
}

std::vector<unsigned> CellList::face_of(const Cell &cell, unsigned face) const
{
  std::vector<unsigned> found;
  for (unsigned k = 0; k < cell.vertices.size(); ++k)
    if (are_simplices ? k != face : (k >> face / 2 & 1U) == face % 2)
      found.push_back(cell.vertices[k]);
  return found;
}

double corner_volume(const CellList &list, const CellList::Cell &cell, unsigned corner)
{
  std::vector<Point> edges;
  for (unsigned a = 0; a < list.dimension; ++a)
  {
    const unsigned from = list.are_simplices ? 0 : corner & ~(1U << a);
    const unsigned to = list.are_simplices ? a + 1 : corner | 1U << a;
    edges.push_back(
      difference(list.vertices[cell.vertices[to]], list.vertices[cell.vertices[from]]));
  }
  return volume_between(edges);
}

std::vector<std::string> settle(CellList &list)
{
  if (list.cells.empty())
    throw InputError("It has no cells.");
  drop_unused_vertices(list);
  std::map<FaceKey, std::vector<const CellList::Cell *>> sharing;
  for (CellList::Cell &cell : list.cells)
  {
    orient(list, cell);
    for (unsigned number = 0; number < list.n_faces(); ++number)
    {
      const std::vector<unsigned> face = list.face_of(cell, number);
      std::vector<const CellList::Cell *> &others = sharing[face_key(face)];
      for (const CellList::Cell *other : others)
        if (is_above(list, face, *other) == is_above(list, face, cell))
          throw InputError("The " + cell_text(list, cell) + " overlaps the " +
                           cell_text(list, *other) +
                           " so one of them is inverted, or is there twice.");
      others.push_back(&cell);
    }
  }

  std::vector<std::string> doubts;
  const std::map<FaceKey, unsigned> given = std::exchange(list.boundary_ids, {});
  std::set<std::array<float, 3>> middles;
  for (const auto &[key, cells] : sharing)
  {
    if (cells.size() > 1)
      continue;
    list.boundary_ids[key] = given.count(key) > 0 ? given.at(key) : 0;
    const Point middle =
      middle_of(list, {key.begin(), std::find(key.begin(), key.end(), no_vertex)});
    if (!middles.insert({float(middle[0]), float(middle[1]), float(middle[2])}).second &&
        doubts.empty())
      doubts.push_back("Two cells touch at " + place_text(middle, list.dimension) +
                       " without sharing their vertices, so nothing passes between them. Unless "
                       "that is a slit, join "
                       "the parts, as Gmsh's Coherence does.");
  }
  return doubts;
}
} // namespace tgm::mesh
