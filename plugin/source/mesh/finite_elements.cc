#include "mesh/triangulations.h"
#include "mesh/unknowns.h"

#include <tgm/exceptions.h>

#include <deal.II/base/multithread_info.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_simplex_p.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/fe/mapping_fe.h>
#include <deal.II/fe/mapping_q.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/numerics/data_out.h>

#include <mutex>
#include <sstream>

namespace tgm::mesh
{
namespace
{
using Partitioner = dealii::Utilities::MPI::Partitioner;
using GhostedVector = dealii::LinearAlgebra::distributed::Vector<double>;

template <int dim>
std::unique_ptr<dealii::FiniteElement<dim>> lagrange_element(bool is_simplex, unsigned degree)
{
  if (is_simplex)
    return std::make_unique<dealii::FE_SimplexP<dim>>(degree);
  return std::make_unique<dealii::FE_Q<dim>>(degree);
}

void add_exchanges(const std::shared_ptr<const Partitioner> &partitioner, bool is_shared,
                   Numbering &numbering)
{
  numbering.fill_ghosts = numbering.add_ghosts = [](double * /*values*/) {};
  if (!is_shared)
    return;
  const auto vector = std::make_shared<GhostedVector>(partitioner);
  const std::size_t n_owned = numbering.owned.size;
  const std::size_t n_local = numbering.n_local;
  numbering.fill_ghosts = [=](double *values)
  {
    std::copy_n(values, n_owned, vector->begin());
    vector->update_ghost_values();
    std::copy(vector->begin() + n_owned, vector->begin() + n_local, values + n_owned);
    vector->zero_out_ghost_values();
  };
  numbering.add_ghosts = [=](double *values)
  {
    std::copy_n(values, n_local, vector->begin());
    vector->compress(dealii::VectorOperation::add);
    std::copy_n(vector->begin(), n_owned, values);
  };
}

template <int dim>
class FiniteElements final : public Mesh
{
public:
  FiniteElements(const DealCoarseMesh<dim> &from, const MeshOptions &given)
  {
    coarse = from.shared_from_this();
    options = given;
    RefinedMesh<dim> cells = refined(from, options);
    triangulation = std::move(cells.triangulation);
    for (const auto &cell : triangulation->active_cell_iterators())
    {
      if (!cell->is_locally_owned())
        continue;
      for (unsigned face = 0; face < cell->n_faces(); ++face)
        if (const std::optional<unsigned> id = cells.boundary_id_of(cell, face))
          boundary.push_back({static_cast<std::uint32_t>(cell_keys.size()), face, *id});
      cell_keys.push_back(cells.key_of(cell));
      materials.push_back(cell->material_id());
    }
    distribute();
    place_points();
  }

  std::string vtu(const std::vector<std::string> &names, const std::vector<Array<double>> &columns,
                  double time) const override
  {
    dealii::DataOut<dim> out;
    dealii::DataOutBase::VtkFlags flags;
    flags.time = time;
    flags.print_date_and_time = false;
    flags.write_higher_order_cells = options.highest_degree() > 1;
    out.set_flags(flags);
    out.attach_dof_handler(of_points);
    std::vector<GhostedVector> vectors(columns.size(), GhostedVector(points_partitioner));
    for (std::size_t k = 0; k < columns.size(); ++k)
    {
      std::copy_n(columns[k].begin(), points.owned.size, vectors[k].begin());
      vectors[k].update_ghost_values();
      out.add_data_vector(vectors[k], names[k], dealii::DataOut<dim>::type_dof_data);
    }
    out.build_patches(*mapping, options.highest_degree(), dealii::DataOut<dim>::curved_inner_cells);
    std::ostringstream text;
    out.write_vtu(text);
    return text.str();
  }

  std::unique_ptr<Marcher> make_marcher(const SemiDiscrete &equation,
                                        const MarcherOptions &marching) const override
  {
    return mesh::make_marcher({*this, &of_unknowns, unknowns_partitioner}, equation, marching);
  }

private:
  void distribute()
  {
    std::map<unsigned, std::unique_ptr<dealii::FiniteElement<dim>>> by_degree;
    std::vector<const dealii::FiniteElement<dim> *> of_fields;
    for (const unsigned degree : options.degrees)
    {
      auto &element = by_degree[degree];
      if (!element)
        element = lagrange_element<dim>(coarse->has_simplices, degree);
      of_fields.push_back(element.get());
    }
    for (const auto &[degree, element] : by_degree)
      for (const dealii::Point<dim> &point : element->get_unit_support_points())
        support_points[degree].push_back({point[0], point[1], dim == 3 ? point[dim - 1] : 0});
    const dealii::FiniteElement<dim> &highest = *by_degree.rbegin()->second;
    of_points.reinit(*triangulation);
    of_points.distribute_dofs(highest);
    of_unknowns.reinit(*triangulation);
    if (of_fields.size() * options.width == 1)
      of_unknowns.distribute_dofs(highest);
    else
      of_unknowns.distribute_dofs(
        dealii::FESystem<dim>(of_fields, std::vector<unsigned>(of_fields.size(), options.width)));
    points_partitioner = number(of_points, points);
    unknowns_partitioner = number(of_unknowns, unknowns);
  }

  std::shared_ptr<const Partitioner> number(const dealii::DoFHandler<dim> &handler,
                                            Numbering &numbering) const
  {
    const bool is_shared = options.ranks.size() > 1;
    auto partitioner = std::make_shared<Partitioner>(handler.n_dofs());
    if (is_shared)
      partitioner = std::make_shared<Partitioner>(
        handler.locally_owned_dofs(), dealii::DoFTools::extract_locally_relevant_dofs(handler),
        MPI_COMM_WORLD);
    numbering.owned = {partitioner->local_range().first, partitioner->locally_owned_size(),
                       handler.n_dofs()};
    numbering.n_local = numbering.owned.size + partitioner->n_ghost_indices();
    const dealii::FiniteElement<dim> &element = handler.get_fe();
    numbering.of_cells.resize(element.n_components());
    std::vector<std::vector<unsigned>> shapes(element.n_components());
    for (unsigned i = 0; i < element.n_dofs_per_cell(); ++i)
    {
      const auto [component, index] = element.system_to_component_index(i);
      shapes[component].resize(std::max<std::size_t>(shapes[component].size(), index + 1));
      shapes[component][index] = i;
    }
    std::vector<dealii::types::global_dof_index> indices(element.n_dofs_per_cell());
    for (const auto &cell : handler.active_cell_iterators())
      if (cell->is_locally_owned())
      {
        cell->get_dof_indices(indices);
        for (std::size_t component = 0; component < shapes.size(); ++component)
          for (const unsigned i : shapes[component])
            numbering.of_cells[component].push_back(partitioner->global_to_local(indices[i]));
      }
    add_exchanges(partitioner, is_shared, numbering);
    return partitioner;
  }

  // Simplices come from files, which have no curves.
  void place_points()
  {
    if (coarse->has_simplices)
      mapping = std::make_unique<dealii::MappingFE<dim>>(dealii::FE_SimplexP<dim>(1));
    else
      mapping = std::make_unique<dealii::MappingQ<dim>>(options.highest_degree());
    const dealii::FiniteElement<dim> &element = of_points.get_fe();
    dealii::FEValues<dim> values(*mapping, element,
                                 dealii::Quadrature<dim>(element.get_unit_support_points()),
                                 dealii::update_quadrature_points);
    for (unsigned a = 0; a < dim; ++a)
      coordinates[a].assign(points.n_local, 0.);
    auto point = points.of_cells[0].begin();
    for (const auto &cell : triangulation->active_cell_iterators())
      if (cell->is_locally_owned())
      {
        values.reinit(cell);
        for (const dealii::Point<dim> &place : values.get_quadrature_points())
        {
          for (unsigned a = 0; a < dim; ++a)
            coordinates[a][*point] = place[a];
          ++point;
        }
      }
    for (unsigned a = 0; a < dim; ++a)
      points.fill_ghosts(coordinates[a].data());
  }

  std::unique_ptr<dealii::Triangulation<dim>> triangulation;
  std::unique_ptr<dealii::Mapping<dim>> mapping;
  dealii::DoFHandler<dim> of_points, of_unknowns;
  std::shared_ptr<const Partitioner> points_partitioner, unknowns_partitioner;
};
} // namespace

template <int dim>
std::shared_ptr<const Mesh> DealCoarseMesh<dim>::discretise(const MeshOptions &options) const
try
{
  // deal.II's threads belong to the process, so its first run decides.
  static std::once_flag has_threads;
  std::call_once(has_threads, [&] { dealii::MultithreadInfo::set_thread_limit(options.threads); });
  return std::make_shared<const FiniteElements<dim>>(*this, options);
}
catch (const dealii::ExceptionBase &error)
{
  throw InputError("deal.II cannot refine it: " + cause_of(error));
}

template std::shared_ptr<const Mesh> DealCoarseMesh<2>::discretise(const MeshOptions &) const;
template std::shared_ptr<const Mesh> DealCoarseMesh<3>::discretise(const MeshOptions &) const;
} // namespace tgm::mesh

extern "C" TGM_EXPORT void tgm_read_mesh(const tgm::MeshSource &source,
                                         std::shared_ptr<const tgm::CoarseMesh> &mesh)
{
  if (source.dimension == 2)
    mesh = std::make_shared<const tgm::mesh::DealCoarseMesh<2>>(source);
  else
    mesh = std::make_shared<const tgm::mesh::DealCoarseMesh<3>>(source);
}
