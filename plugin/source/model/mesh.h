#pragma once

#include "base/slab.h"
#include "expression/expression.h"

#include <set>

// A mesh with its finite elements, as plain data. Only the module in mesh/ makes one.
namespace tgm
{
class Mesh;
class Marcher;
struct MarcherOptions;
struct SemiDiscrete;

// How to get from a coarse mesh to its elements.
struct MeshOptions
{
  unsigned refinements = 0;
  std::vector<unsigned> degrees; // of each field
  // 2 if the fields are complex. Each of their parts is then a "real field" of the elements.
  unsigned width = 1;
  Communicator ranks = {};
  unsigned threads = 1;

  unsigned highest_degree() const { return *std::max_element(degrees.begin(), degrees.end()); }
};

// A file, or else a shape of deal.II's GridGenerator with its arguments.
struct MeshSource
{
  unsigned dimension;
  std::string file, shape, arguments;
};

// As it was read or generated. Each rank has all of it.
class CoarseMesh : public std::enable_shared_from_this<CoarseMesh>
{
public:
  virtual ~CoarseMesh() = default;

  // It is collective.
  virtual std::shared_ptr<const Mesh> discretise(const MeshOptions &options) const = 0;

  unsigned dimension = 0;
  bool has_simplices = false;
  std::size_t n_cells = 0;
  unsigned most_degree = 0; // that deal.II has for such cells
  std::set<unsigned> boundary_ids, material_ids;
  Point lower{}, upper{};     // of its vertices
  std::uint64_t checksum = 0; // of those, the cells and the ids
  std::vector<std::string> doubts;
};

// This rank's share of the unknowns of some real fields. Its own come first, and then the "ghosts",
// which belong to its cells and to other ranks.
struct Numbering
{
  PointShare owned;
  std::size_t n_local = 0; // with the ghosts
  // For each real field: the unknowns of cell after cell, in the order of its support points.
  std::vector<std::vector<std::uint32_t>> of_cells;
  // These are collective, and take all local values. The second adds the ghosts to their owners.
  std::function<void(double *)> fill_ghosts, add_ghosts;
};

// This rank's cells. The mesh's "points" are the support points of the highest degree. Outputs have
// their values there, and each cell's shape is the polynomial through its points.
class Mesh
{
public:
  struct Face
  {
    std::uint32_t cell;
    // 2 a or 2 a + 1 at the ends of a cube's axis a. In a simplex, the vertex across from it.
    unsigned number;
    unsigned id;
  };

  virtual ~Mesh() = default;

  // A VTU file of this rank's cells, from real columns at its own points. It is collective.
  virtual std::string vtu(const std::vector<std::string> &names,
                          const std::vector<Array<double>> &columns, double time) const = 0;
  // The equation must outlive the marcher. It is collective, and throws InputError.
  virtual std::unique_ptr<Marcher> make_marcher(const SemiDiscrete &equation,
                                                const MarcherOptions &options) const = 0;

  unsigned dimension() const { return coarse->dimension; }
  std::size_t n_cells() const { return cell_keys.size(); }
  std::size_t n_cells_of_all() const
  {
    return coarse->n_cells << dimension() * options.refinements;
  }
  const std::vector<Point> &support_points_of(unsigned real_field) const
  {
    return support_points.at(options.degrees[real_field / options.width]);
  }
  std::size_t points_per_cell() const { return support_points.rbegin()->second.size(); }
  Point point(std::size_t k) const
  {
    return {coordinates[0][k], coordinates[1][k], dimension() == 3 ? coordinates[2][k] : 0};
  }

  std::shared_ptr<const CoarseMesh> coarse;
  MeshOptions options;
  std::map<unsigned, std::vector<Point>> support_points; // on the reference cell, by the degree
  // They name the cells, on any number of ranks.
  std::vector<std::uint64_t> cell_keys;
  std::vector<unsigned> materials;
  std::vector<Face> boundary;
  Numbering points, unknowns;
  std::array<Array<double>, 3> coordinates; // of the local points
};

// The module's one symbol, `tgm_read_mesh`. It throws InputError.
using ReadMesh = void(const MeshSource &source, std::shared_ptr<const CoarseMesh> &mesh);

// A small periodic grid around some points, by which an analysis can bound the expressions.
TGM_EXPORT Grid grid_around(unsigned dimension, const Point &lower, const Point &upper);

// "(0.5, 1)"
TGM_EXPORT std::string place_text(const Point &point, unsigned dimension);

// Roughly, for all ranks together, before any of it is built. The equation has this order in time.
TGM_EXPORT double estimate_memory(const CoarseMesh &coarse, const MeshOptions &options,
                                  unsigned order);
} // namespace tgm
