#include "closed_form.h"

#include <tgm/transfer.h>

#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_dgp.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/fe_q_bubbles.h>
#include <deal.II/fe/fe_q_dg0.h>
#include <deal.II/fe/mapping_q1.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/vector.h>

namespace
{
using tgm::InputError, tgm::Point;

/// Quadratic elements on a mesh of the unit square whose cells are not parallelograms.
class Transfer : public testing::Test
{
protected:
  Transfer()
  {
    dealii::GridGenerator::subdivided_hyper_cube(mesh, 2);
    mesh.begin_active()->vertex(3) = dealii::Point<2>(0.6, 0.45);
    mesh.refine_global();
    dof_handler.distribute_dofs(dealii::FE_Q<2>(2));
    vector.reinit(dof_handler.n_dofs());
  }

  dealii::Vector<double> nodal_values(const ClosedForm &function) const
  {
    std::vector<dealii::Point<2>> points(dof_handler.n_dofs());
    dealii::DoFTools::map_dofs_to_support_points(dealii::MappingQ1<2>(), dof_handler, points);
    dealii::Vector<double> values(points.size());
    for (std::size_t i = 0; i < points.size(); ++i)
      values[i] = function({points[i][0], points[i][1], 0});
    return values;
  }

  const tgm::Grid grid{{{12, 0, 1}, {9, 0, 1, tgm::Boundary::neumann}}};
  dealii::Triangulation<2> mesh;
  dealii::DoFHandler<2> dof_handler{mesh};
  dealii::Vector<double> vector;
};

TEST_F(Transfer, ToDofsIsExactForResolvedModes)
{
  const auto mode = [](const Point &x)
  { return std::sin(4 * M_PI * x[0]) * std::cos(3 * M_PI * x[1]); };
  tgm::grid_to_dofs(grid, sampled(grid, mode), dof_handler, vector);
  vector -= nodal_values(mode);
  EXPECT_LT(vector.linfty_norm(), 1e-12);
}

TEST_F(Transfer, ToGridIsExactForQuadratics)
{
  const auto quadratic = [](const Point &x) { return 1 + x[0] * (x[0] - 3 * x[1]); };
  expect_field(grid, tgm::dofs_to_grid(dof_handler, nodal_values(quadratic), grid), quadratic);
}

TEST_F(Transfer, RefusesMismatchedDomains)
{
  const tgm::Grid line({tgm::Axis{4}}), wide({{4, -1, 2}, {4}}), narrow({{4, 0, 0.5}, {4}});
  EXPECT_THROW(tgm::dofs_to_grid(dof_handler, vector, line), InputError);
  EXPECT_THROW(tgm::dofs_to_grid(dof_handler, vector, wide), InputError);
  EXPECT_THROW(tgm::grid_to_dofs(narrow, std::vector<double>(16), dof_handler, vector), InputError);
}

TEST_F(Transfer, RefusesWrongSizesAndModalElements)
{
  EXPECT_THROW(tgm::grid_to_dofs(grid, {1, 2}, dof_handler, vector), InputError);
  dof_handler.distribute_dofs(dealii::FE_DGP<2>(1));
  EXPECT_THROW(tgm::dofs_to_grid(dof_handler, vector, grid), InputError);
  vector.reinit(dof_handler.n_dofs());
  EXPECT_THROW(tgm::grid_to_dofs(grid, std::vector<double>(grid.size()), dof_handler, vector),
               InputError);
}

TEST_F(Transfer, RefusesCoefficientsThatAreNotPointValues)
{
  const auto transfer = [&](const dealii::FiniteElement<2> &fe)
  {
    dof_handler.distribute_dofs(fe);
    vector.reinit(dof_handler.n_dofs());
    tgm::grid_to_dofs(grid, std::vector<double>(grid.size(), 1.), dof_handler, vector);
  };
  EXPECT_THROW(transfer(dealii::FE_Q_DG0<2>(1)), InputError);
  EXPECT_THROW(transfer(dealii::FE_Q_Bubbles<2>(1)), InputError);
}
} // namespace
