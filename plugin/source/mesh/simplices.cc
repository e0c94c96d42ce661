#include "mesh/simplices.h"

#include <numeric>

namespace tgm::mesh
{
namespace
{
// A vertex as whole multiples of its coarse cell's, whose sum is the same for all.
using Multiples = std::array<unsigned, 4>;
using Simplex = std::vector<Multiples>;

// By Bey's rule, whose descendants have only three shapes. Each vertex is midway between two.
std::vector<Simplex> children_of(const Simplex &parent)
{
  using Child = std::vector<std::array<unsigned, 2>>;
  static const std::vector<Child> of_triangle = {{{0, 0}, {0, 1}, {0, 2}},
                                                 {{0, 1}, {1, 1}, {1, 2}},
                                                 {{0, 2}, {1, 2}, {2, 2}},
                                                 {{0, 1}, {0, 2}, {1, 2}}};
  static const std::vector<Child> of_tetrahedron = {
    {{0, 0}, {0, 1}, {0, 2}, {0, 3}}, {{0, 1}, {1, 1}, {1, 2}, {1, 3}},
    {{0, 2}, {1, 2}, {2, 2}, {2, 3}}, {{0, 3}, {1, 3}, {2, 3}, {3, 3}},
    {{0, 1}, {0, 2}, {0, 3}, {1, 3}}, {{0, 1}, {0, 2}, {1, 2}, {1, 3}},
    {{0, 2}, {0, 3}, {1, 3}, {2, 3}}, {{0, 2}, {1, 2}, {1, 3}, {2, 3}}};
  std::vector<Simplex> children;
  for (const Child &child : parent.size() == 3 ? of_triangle : of_tetrahedron)
  {
    Simplex &made = children.emplace_back(child.size());
    for (std::size_t v = 0; v < child.size(); ++v)
      for (std::size_t k = 0; k < parent.size(); ++k)
        made[v][k] = (parent[child[v][0]][k] + parent[child[v][1]][k]) / 2;
  }
  return children;
}

std::vector<Simplex> descendants(unsigned dimension, unsigned refinements)
{
  std::vector<Simplex> all = {Simplex(dimension + 1)};
  for (unsigned v = 0; v <= dimension; ++v)
    all[0][v][v] = 1U << refinements;
  for (unsigned level = 0; level < refinements; ++level)
    for (const Simplex &parent : std::exchange(all, {}))
      for (Simplex &child : children_of(parent))
        all.push_back(std::move(child));
  return all;
}

// Halves the cells along their longest extent, until each rank has its part.
void assign_owners(const CellList &coarse, std::vector<std::size_t> cells, Range ranks,
                   std::vector<unsigned> &owners)
{
  for (const std::size_t cell : cells)
    owners[cell] = static_cast<unsigned>(ranks.begin);
  if (ranks.size == 1 || cells.size() < 2)
    return;
  const auto place = [&](std::size_t cell, unsigned axis)
  {
    const std::vector<unsigned> &vertices = coarse.cells[cell].vertices;
    return std::accumulate(vertices.begin(), vertices.end(), 0.,
                           [&](double sum, unsigned v) { return sum + coarse.vertices[v][axis]; });
  };
  const auto by_place = [&](unsigned axis)
  { return [&, axis](std::size_t a, std::size_t b) { return place(a, axis) < place(b, axis); }; };
  Point extents{};
  for (unsigned a = 0; a < coarse.dimension; ++a)
  {
    const auto [least, most] = std::minmax_element(cells.begin(), cells.end(), by_place(a));
    extents[a] = place(*most, a) - place(*least, a);
  }
  std::stable_sort(cells.begin(), cells.end(),
                   by_place(static_cast<unsigned>(std::max_element(extents.begin(), extents.end()) -
                                                  extents.begin())));
  const std::size_t n_first = ranks.size / 2;
  const auto middle =
    cells.begin() + static_cast<long>((cells.size() * n_first + ranks.size - 1) / ranks.size);
  assign_owners(coarse, {cells.begin(), middle}, {ranks.begin, n_first}, owners);
  assign_owners(coarse, {middle, cells.end()}, {ranks.begin + n_first, ranks.size - n_first},
                owners);
}

class ShareBuilder
{
public:
  ShareBuilder(const CellList &coarse, unsigned refinements)
    : share{{coarse.dimension, true}, {}, {}}, coarse(coarse),
      pattern(descendants(coarse.dimension, refinements))
  {
  }

  // Another rank's cells are kept where they touch a vertex that is known by then.
  void add(std::size_t number, unsigned owner, std::size_t n_own_vertices)
  {
    const CellList::Cell &parent = coarse.cells[number];
    for (std::size_t k = 0; k < pattern.size(); ++k)
    {
      const auto is_known = [&](const Multiples &vertex)
      {
        const auto found = numbers.find(name_of(parent, vertex));
        return found != numbers.end() && found->second < n_own_vertices;
      };
      if (n_own_vertices > 0 && std::none_of(pattern[k].begin(), pattern[k].end(), is_known))
        continue;
      add_child(parent, pattern[k]);
      share.keys.push_back(number * pattern.size() + k);
      share.owners.push_back(owner);
    }
  }

  SimplexShare share;

private:
  // The coarse vertices that it is made of, in their order, with their multiples.
  using Name = std::array<std::pair<unsigned, unsigned>, 4>;

  static Name name_of(const CellList::Cell &parent, const Multiples &vertex)
  {
    Name name{};
    for (std::size_t k = 0; k < parent.vertices.size(); ++k)
      name[k] = {vertex[k] > 0 ? parent.vertices[k] : 0, vertex[k]};
    std::sort(name.begin(), name.end());
    return name;
  }

  unsigned number_of(const Name &name)
  {
    const auto [found, is_new] = numbers.emplace(name, share.list.vertices.size());
    if (is_new)
    {
      Point &place = share.list.vertices.emplace_back();
      const double whole = std::accumulate(
        name.begin(), name.end(), 0., [](double sum, const auto &own) { return sum + own.second; });
      for (const auto &[vertex, multiple] : name)
        for (unsigned a = 0; a < 3; ++a)
          place[a] += multiple / whole * coarse.vertices[vertex][a];
    }
    return found->second;
  }

  void add_child(const CellList::Cell &parent, const Simplex &child)
  {
    CellList &list = share.list;
    CellList::Cell cell{{}, parent.material};
    for (const Multiples &vertex : child)
      cell.vertices.push_back(number_of(name_of(parent, vertex)));
    // A coarse face holds the vertices that have no multiple of the one across from it.
    for (unsigned face = 0; face < list.n_faces(); ++face)
    {
      std::vector<unsigned> on_face;
      for (std::size_t v = 0; v < child.size(); ++v)
        if (child[v][face] == 0)
          on_face.push_back(cell.vertices[v]);
      if (on_face.size() == list.dimension)
        if (const auto id = coarse.boundary_ids.find(face_key(coarse.face_of(parent, face)));
            id != coarse.boundary_ids.end())
          list.boundary_ids[face_key(on_face)] = id->second;
    }
    if (corner_volume(list, cell, 0) < 0)
      std::swap(cell.vertices[0], cell.vertices[1]);
    list.cells.push_back(std::move(cell));
  }

  const CellList &coarse;
  std::vector<Simplex> pattern;
  std::map<Name, unsigned> numbers;
};
} // namespace

SimplexShare refined_share(const CellList &coarse, unsigned refinements, const Communicator &ranks)
{
  std::vector<std::size_t> all(coarse.cells.size());
  std::iota(all.begin(), all.end(), 0);
  std::vector<unsigned> owners(all.size());
  assign_owners(coarse, all, {0, static_cast<std::size_t>(ranks.size())}, owners);
  const auto own = static_cast<unsigned>(ranks.rank());
  ShareBuilder builder(coarse, refinements);
  std::vector<bool> is_touched(coarse.vertices.size());
  for (const std::size_t cell : all)
    if (owners[cell] == own)
    {
      builder.add(cell, own, 0);
      for (const unsigned vertex : coarse.cells[cell].vertices)
        is_touched[vertex] = true;
    }
  const std::size_t n_own_vertices = builder.share.list.vertices.size();
  for (const std::size_t cell : all)
    if (const std::vector<unsigned> &vertices = coarse.cells[cell].vertices;
        owners[cell] != own &&
        std::any_of(vertices.begin(), vertices.end(), [&](unsigned v) { return is_touched[v]; }))
      builder.add(cell, owners[cell], n_own_vertices);
  return std::move(builder.share);
}
} // namespace tgm::mesh
