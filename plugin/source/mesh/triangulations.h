#pragma once

#include "mesh/cell_list.h"

#include <deal.II/grid/tria.h>

#include <optional>

namespace tgm::mesh
{
// Simplices are in the list alone. Other cells are in the triangulation too, with its curves.
template <int dim>
class DealCoarseMesh final : public CoarseMesh
{
public:
  // Throws InputError.
  explicit DealCoarseMesh(const MeshSource &source);

  std::shared_ptr<const Mesh> discretise(const MeshOptions &options) const override;

  CellList list;
  dealii::Triangulation<dim> triangulation;

private:
  void generate(const MeshSource &source);
  void read(const std::string &path);
  void describe();
};

// A refined mesh, with what its cells are known by.
template <int dim>
struct RefinedMesh
{
  using Cell = typename dealii::Triangulation<dim>::active_cell_iterator;

  std::unique_ptr<dealii::Triangulation<dim>> triangulation;
  std::function<std::uint64_t(const Cell &)> key_of;
  // By Mesh::Face's number. Nothing inside the mesh.
  std::function<std::optional<unsigned>(const Cell &, unsigned face)> boundary_id_of;
};

// Several ranks have a part each. It is collective, and throws InputError.
template <int dim>
RefinedMesh<dim> refined(const DealCoarseMesh<dim> &coarse, const MeshOptions &options);

// What an exception says, without deal.II's trace.
std::string cause_of(const std::exception &error);
} // namespace tgm::mesh
