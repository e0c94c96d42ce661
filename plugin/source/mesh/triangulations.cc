#include "mesh/triangulations.h"

#include "base/random.h"
#include "base/text.h"
#include "elements/reference_cell.h"
#include "mesh/simplices.h"

#include <tgm/exceptions.h>

#include <deal.II/distributed/fully_distributed_tria.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_in.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/grid/manifold_lib.h>
#include <deal.II/grid/tria_description.h>

#include <cstring>
#include <filesystem>
#include <fstream>
#include <sstream>

namespace tgm::mesh
{
namespace
{
template <int dim>
std::vector<dealii::Point<dim>> points_of(const CellList &list)
{
  std::vector<dealii::Point<dim>> points(list.vertices.size());
  for (std::size_t k = 0; k < points.size(); ++k)
    for (unsigned a = 0; a < dim; ++a)
      points[k][a] = list.vertices[k][a];
  return points;
}

template <int dim>
std::vector<dealii::CellData<dim>> cells_of(const CellList &list)
{
  std::vector<dealii::CellData<dim>> cells(list.cells.size());
  for (std::size_t k = 0; k < cells.size(); ++k)
  {
    cells[k].vertices.assign(list.cells[k].vertices.begin(), list.cells[k].vertices.end());
    cells[k].material_id = list.cells[k].material;
  }
  return cells;
}

template <typename Accessor>
std::vector<unsigned> vertices_of(const Accessor &object)
{
  std::vector<unsigned> vertices;
  for (const unsigned v : object->vertex_indices())
    vertices.push_back(object->vertex_index(v));
  return vertices;
}

template <int dim>
CellList list_of(const dealii::Triangulation<dim> &triangulation)
{
  CellList list{dim, !triangulation.all_reference_cells_are_hyper_cube()};
  for (const dealii::Point<dim> &vertex : triangulation.get_vertices())
    list.vertices.push_back({vertex[0], vertex[1], dim == 3 ? vertex[dim - 1] : 0});
  for (const auto &cell : triangulation.active_cell_iterators())
  {
    if (list.are_simplices && !cell->reference_cell().is_simplex())
      throw InputError("Its cells must be all simplices, all quadrilaterals or all hexahedra.");
    list.cells.push_back({vertices_of(cell), cell->material_id()});
    for (const auto &face : cell->face_iterators())
      if (face->at_boundary())
        list.boundary_ids[face_key(vertices_of(face))] = face->boundary_id();
  }
  return list;
}

// These shapes begin with a list, whose length deal.II checks only when it is built for debugging.
void check_length_of_list(const MeshSource &source)
{
  const std::string list = source.arguments.substr(0, source.arguments.find(':'));
  const std::map<std::string, unsigned> lengths = {{"subdivided_hyper_rectangle", source.dimension},
                                                   {"cheese", source.dimension},
                                                   {"simplex", source.dimension + 1},
                                                   {"general_cell", 1U << source.dimension}};
  const auto wanted = lengths.find(source.shape);
  if (wanted == lengths.end())
    return;
  const bool has_points = wanted->second > source.dimension;
  const char separator = has_points || list.find(';') != std::string::npos ? ';' : ',';
  if (std::count(list.begin(), list.end(), separator) + 1 != wanted->second)
    throw InputError("The first of its Arguments must have " + std::to_string(wanted->second) +
                     " entries, with '" + separator + "' between them.");
}

template <int dim>
void make_cubes(const CellList &list, dealii::Triangulation<dim> &triangulation)
{
  std::vector<dealii::CellData<dim>> cells = cells_of<dim>(list);
  dealii::GridTools::consistently_order_cells(cells);
  triangulation.create_triangulation(points_of<dim>(list), cells, {});
  for (const auto &face : triangulation.active_face_iterators())
    if (face->at_boundary())
      face->set_boundary_id(list.boundary_ids.at(face_key(vertices_of(face))));
}

// The copy of a transfinite manifold still looks for its cells in the original.
template <int dim>
void adopt_manifolds(dealii::Triangulation<dim> &copy)
{
  using Transfinite = dealii::TransfiniteInterpolationManifold<dim>;
  for (const dealii::types::manifold_id id : copy.get_manifold_ids())
    if (id != dealii::numbers::flat_manifold_id &&
        dynamic_cast<const Transfinite *>(&copy.get_manifold(id)) != nullptr)
    {
      Transfinite own;
      own.initialize(copy);
      copy.set_manifold(id, own);
    }
}

template <int dim>
RefinedMesh<dim> refined_cubes(const dealii::Triangulation<dim> &coarse, const MeshOptions &options)
{
  using Cell = typename RefinedMesh<dim>::Cell;
  RefinedMesh<dim> made;
  if (options.ranks.size() == 1)
    made.triangulation = std::make_unique<dealii::Triangulation<dim>>();
  else
#ifdef DEAL_II_WITH_P4EST
  {
    // MPI_InitFinalize would silence p4est, but the driver has started MPI itself.
    sc_set_log_defaults(nullptr, nullptr, SC_LP_SILENT);
    made.triangulation =
      std::make_unique<dealii::parallel::distributed::Triangulation<dim>>(MPI_COMM_WORLD);
  }
#else
    throw InputError(
      "This deal.II has no p4est, so such a mesh takes one rank. Run it without mpirun.");
#endif
  made.triangulation->copy_triangulation(coarse);
  adopt_manifolds(*made.triangulation);
  made.triangulation->refine_global(options.refinements);
  made.key_of = [](const Cell &cell)
  {
    const dealii::CellId id = cell->id();
    std::uint64_t key = id.get_coarse_cell_id();
    for (const std::uint8_t child : id.get_child_indices())
      key = key << unsigned(dim) | child;
    return key;
  };
  made.boundary_id_of = [](const Cell &cell, unsigned face)
  {
    return cell->at_boundary(face) ? std::optional<unsigned>(cell->face(face)->boundary_id())
                                   : std::nullopt;
  };
  return made;
}

#ifdef DEAL_II_WITH_MPI
template <int dim>
std::unique_ptr<dealii::Triangulation<dim>> fully_distributed(const SimplexShare &share)
{
  dealii::TriangulationDescription::Description<dim, dim> description;
  description.coarse_cells = cells_of<dim>(share.list);
  description.coarse_cell_vertices = points_of<dim>(share.list);
  description.coarse_cell_index_to_coarse_cell_id.assign(share.keys.begin(), share.keys.end());
  description.comm = MPI_COMM_WORLD;
  description.settings = dealii::TriangulationDescription::default_setting;
  description.smoothing = dealii::Triangulation<dim>::none;
  description.cell_infos.resize(1);
  for (std::size_t k = 0; k < share.keys.size(); ++k)
  {
    auto &info = description.cell_infos[0].emplace_back();
    info.id = dealii::CellId(description.coarse_cell_index_to_coarse_cell_id[k], {})
                .template to_binary<dim>();
    info.subdomain_id = info.level_subdomain_id = share.owners[k];
    info.manifold_id = dealii::numbers::flat_manifold_id;
    info.manifold_line_ids.fill(info.manifold_id);
    info.manifold_quad_ids.fill(info.manifold_id);
  }
  auto made =
    std::make_unique<dealii::parallel::fullydistributed::Triangulation<dim>>(MPI_COMM_WORLD);
  made->create_triangulation(description);
  return made;
}
#endif

template <int dim>
RefinedMesh<dim> refined_simplices(const CellList &coarse, const MeshOptions &options)
{
  using Cell = typename RefinedMesh<dim>::Cell;
  const auto share =
    std::make_shared<const SimplexShare>(refined_share(coarse, options.refinements, options.ranks));
  RefinedMesh<dim> made;
  if (options.ranks.size() == 1)
  {
    made.triangulation = std::make_unique<dealii::Triangulation<dim>>();
    made.triangulation->create_triangulation(points_of<dim>(share->list),
                                             cells_of<dim>(share->list), {});
  }
  else
#ifdef DEAL_II_WITH_MPI
    made.triangulation = fully_distributed<dim>(*share);
#else
    throw InputError("This deal.II has no MPI, so a mesh takes one rank. Run it without mpirun.");
#endif
  made.key_of = [share](const Cell &cell) { return share->keys[cell->index()]; };
  made.boundary_id_of = [share](const Cell &cell, unsigned face)
  {
    const CellList &list = share->list;
    const auto found =
      list.boundary_ids.find(face_key(list.face_of(list.cells[cell->index()], face)));
    return found != list.boundary_ids.end() ? std::optional(found->second) : std::nullopt;
  };
  return made;
}
} // namespace

std::string cause_of(const std::exception &error)
{
  const auto *of_dealii = dynamic_cast<const dealii::ExceptionBase *>(&error);
  if (of_dealii == nullptr)
    return error.what();
  std::stringstream info;
  of_dealii->print_info(info);
  return join({std::istream_iterator<std::string>(info), {}}, " ");
}

template <int dim>
DealCoarseMesh<dim>::DealCoarseMesh(const MeshSource &source)
{
  try
  {
    if (source.file.empty())
      generate(source);
    else
      read(source.file);
  }
  catch (const InputError &)
  {
    throw;
  }
  catch (const std::exception &error)
  {
    const std::string cause = cause_of(error);
    if (source.file.empty() && cause.find(") not implemented") != std::string::npos)
      throw InputError("deal.II knows no shape " + quote(source.shape) + " in " +
                       std::to_string(dim) +
                       " dimensions. Among its shapes are hyper_cube, hyper_rectangle, hyper_ball, "
                       "hyper_shell, hyper_L, cylinder and channel_with_cylinder.");
    throw InputError("deal.II refuses it: " + cause +
                     (source.file.empty() ? " Check Shape and Arguments against its function "
                                            "generate_from_name_and_arguments."
                                          : ""));
  }
  describe();
}

template <int dim>
void DealCoarseMesh<dim>::generate(const MeshSource &source)
{
  check_length_of_list(source);
  dealii::GridGenerator::generate_from_name_and_arguments(triangulation, source.shape,
                                                          source.arguments);
  if (triangulation.n_levels() != 1)
    throw InputError("That shape comes refined, or empty.");
  list = list_of(triangulation);
}

template <int dim>
void DealCoarseMesh<dim>::read(const std::string &path)
{
  std::ifstream file(path);
  if (!file || std::filesystem::is_directory(path))
    throw InputError(quote(path) + " cannot be read.");
  const std::string extension = fold(std::filesystem::path(path).extension().string());
  const int first = (file >> std::ws).peek();
  if (extension == ".msh")
    list = read_gmsh(path, dim);
  else
  {
    dealii::GridIn<dim> reader;
    reader.attach_triangulation(triangulation);
    // Two formats share that extension.
    if (extension == ".inp" && first == '*')
      reader.read_abaqus(file);
    else
      reader.read(path);
    list = list_of(triangulation);
    triangulation.clear();
  }
  doubts = settle(list);
  if (!list.are_simplices)
    make_cubes(list, triangulation);
}

template <int dim>
void DealCoarseMesh<dim>::describe()
{
  dimension = dim;
  has_simplices = list.are_simplices;
  n_cells = list.cells.size();
  most_degree = !has_simplices                 ? elements::LagrangeBasis::most_degree
                : DEAL_II_VERSION_GTE(9, 6, 0) ? 3
                                               : 2;
  lower = upper = list.vertices[0];
  for (const CellList::Cell &cell : list.cells)
  {
    material_ids.insert(cell.material);
    checksum = substream(checksum, cell.material);
    for (const unsigned vertex : cell.vertices)
      for (unsigned a = 0; a < dim; ++a)
      {
        std::uint64_t bits = 0;
        std::memcpy(&bits, &list.vertices[vertex][a], sizeof bits);
        checksum = substream(checksum, bits);
        lower[a] = std::min(lower[a], list.vertices[vertex][a]);
        upper[a] = std::max(upper[a], list.vertices[vertex][a]);
      }
  }
  for (const auto &face : list.boundary_ids)
  {
    boundary_ids.insert(face.second);
    checksum = substream(checksum, face.second);
  }
  for (unsigned a = 0; a < dim; ++a)
    if (!(upper[a] > lower[a] && std::isfinite(upper[a] - lower[a])))
      throw InputError("The mesh has no volume.");
}

template <int dim>
RefinedMesh<dim> refined(const DealCoarseMesh<dim> &coarse, const MeshOptions &options)
{
  return coarse.has_simplices ? refined_simplices<dim>(coarse.list, options)
                              : refined_cubes(coarse.triangulation, options);
}

template class DealCoarseMesh<2>;
template class DealCoarseMesh<3>;
template RefinedMesh<2> refined(const DealCoarseMesh<2> &, const MeshOptions &);
template RefinedMesh<3> refined(const DealCoarseMesh<3> &, const MeshOptions &);
} // namespace tgm::mesh
