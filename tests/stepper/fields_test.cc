// Fields that have no size of their own to be judged by.

#include "test_system.h"

#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_system.h>
#include <deal.II/fe/fe_values.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/grid/grid_tools.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>

namespace tgm::testing
{
namespace
{
using namespace dealii;

// Three components on the unit square. With `is_flow` they are a velocity and a pressure, and else
// species that diffuse.
struct ThreeFields
{
  ThreeFields(bool is_flow, bool is_distorted)
    : fe(FE_Q<2>(2), 2, FE_Q<2>(is_flow ? 1 : 2), 1), dof_handler(mesh)
  {
    GridGenerator::subdivided_hyper_cube(mesh, 4, 0, 1, true);
    if (is_distorted)
      GridTools::distort_random(0.1, mesh);
    dof_handler.distribute_dofs(fe);
    // A channel, whose ends let the flow pass.
    for (types::boundary_id id = 0; is_flow && id < 4; ++id)
      DoFTools::make_zero_boundary_constraints(dof_handler, id, constraints,
                                               ComponentMask(std::vector{id >= 2, true, false}));
    constraints.close();
    DynamicSparsityPattern couplings(dof_handler.n_dofs());
    DoFTools::make_sparsity_pattern(dof_handler, couplings);
    pattern.copy_from(couplings);
    mass.reinit(pattern);
    stiffness.reinit(pattern);
    component_of.resize(dof_handler.n_dofs());
    heights.resize(dof_handler.n_dofs());
    assemble(is_flow);
  }

  void assemble(bool is_flow)
  {
    FEValues<2> values(fe, QGauss<2>(3), update_values | update_gradients | update_JxW_values);
    std::vector<types::global_dof_index> indices(fe.n_dofs_per_cell());
    for (const auto &cell : dof_handler.active_cell_iterators())
    {
      values.reinit(cell);
      cell->get_dof_indices(indices);
      for (const unsigned i : values.dof_indices())
      {
        const unsigned row = component_of[indices[i]] = fe.system_to_component_index(i).first;
        heights[indices[i]] = cell->vertex(0)[1] + fe.unit_support_point(i)[1] / 4;
        for (const unsigned j : values.dof_indices())
          for (const unsigned q : values.quadrature_point_indices())
          {
            const unsigned column = fe.system_to_component_index(j).first;
            const double weight = values.JxW(q);
            if (row == column && !(is_flow && row == 2))
            {
              mass.add(indices[i], indices[j],
                       values.shape_value(i, q) * values.shape_value(j, q) * weight);
              stiffness.add(indices[i], indices[j],
                            values.shape_grad(i, q) * values.shape_grad(j, q) * weight);
            }
            else if (is_flow && row < 2 && column == 2)
              for (const auto &[first, second] : {std::pair(i, j), std::pair(j, i)})
                stiffness.add(indices[first], indices[second],
                              -values.shape_grad(i, q)[row] * values.shape_value(j, q) * weight);
          }
      }
    }
  }

  // The load of a function that is given at the support points.
  template <typename Function>
  Vector load_of(const Function &function) const
  {
    Vector values(dof_handler.n_dofs());
    for (unsigned i = 0; i < values.size(); ++i)
      values[i] = function(i);
    Vector load(values.size());
    mass.vmult(load, values);
    return load;
  }

  FESystem<2> fe;
  Triangulation<2> mesh;
  DoFHandler<2> dof_handler;
  AffineConstraints<double> constraints;
  SparsityPattern pattern;
  SparseMatrix<double> mass, stiffness;
  std::vector<unsigned> component_of;
  std::vector<double> heights;
};

// a' = 1, b' = a^3 and c' = b^2, all flat and from rest: b = t^4 / 4 and c = t^9 / 144.
TEST(Fields, ChainThatStartsFromRest)
{
  for (const auto &[is_distorted, start] : {std::pair(true, 0.), {true, 1e3}, {false, 0.}})
  {
    const ThreeFields system(false, is_distorted);
    const auto first_of = [&](unsigned c)
    {
      return std::find(system.component_of.begin(), system.component_of.end(), c) -
             system.component_of.begin();
    };
    StepperOptions options;
    options.tolerance = 1e-7;
    Stepper<Vector> stepper(options);
    std::vector<Vector> y(1, Vector(system.dof_handler.n_dofs()));
    stepper.reinit_matrices(system.dof_handler, system.constraints,
                            {&system.stiffness, &system.mass}, y[0]);
    stepper.set_nonlinear_term(
      [&](double, const Vector &u)
      {
        const std::array<double, 3> rates = {1, std::pow(u[first_of(0)], 3),
                                             std::pow(u[first_of(1)], 2)};
        return system.load_of([&](unsigned i) { return rates[system.component_of[i]]; });
      });
    stepper.evolve_one_time_step(start, 1, y);
    EXPECT_NEAR(4 * y[0][first_of(1)], 1, options.tolerance);
    EXPECT_NEAR(144 * y[0][first_of(2)], 1, options.tolerance);
    EXPECT_LT(stepper.get_status().n_substeps, 1500U);
    EXPECT_EQ(stepper.get_status().warnings, std::vector<std::string>());
  }
}

// u = sin(3t) y (1 - y), with a drag -u as the term. The other velocity is only rounding.
TEST(Fields, ChannelFlowWhoseOtherVelocityIsZero)
{
  const ThreeFields system(true, false);
  const auto profile = [&](unsigned i)
  { return system.component_of[i] == 0 ? system.heights[i] * (1 - system.heights[i]) : 0; };
  const auto load = [&](double t)
  {
    return system.load_of(
      [&](unsigned i)
      {
        return (3 * std::cos(3 * t) + std::sin(3 * t)) * profile(i) +
               (system.component_of[i] == 0 ? 2 * std::sin(3 * t) : 0);
      });
  };
  for (const auto &[tolerance, n_calls] : {std::pair(1e-5, 1), {1e-8, 1}, {0., 100}})
  {
    StepperOptions options;
    options.tolerance = tolerance;
    Stepper<Vector> stepper(options);
    std::vector<Vector> y(1, Vector(system.dof_handler.n_dofs()));
    stepper.reinit_matrices(system.dof_handler, system.constraints,
                            {&system.stiffness, &system.mass}, y[0], load);
    stepper.set_nonlinear_term([&](double, const Vector &u)
                               { return system.load_of([&](unsigned i) { return -u[i]; }); });
    for (int n = 0; n < n_calls; ++n)
      stepper.evolve_one_time_step(0.5 * n / n_calls, 0.5 / n_calls, y);
    for (unsigned i = 0; i < y[0].size(); ++i)
      if (system.component_of[i] < 2)
      {
        ASSERT_NEAR(y[0][i], std::sin(1.5) * profile(i), std::max(tolerance, 1e-8) / 4);
      }
    EXPECT_EQ(stepper.get_status().path, tolerance > 0 ? Path::multistep : Path::rational);
    EXPECT_LT(stepper.get_status().n_substeps, 1000U);
    EXPECT_EQ(stepper.get_status().warnings, std::vector<std::string>());
  }
}
} // namespace
} // namespace tgm::testing
