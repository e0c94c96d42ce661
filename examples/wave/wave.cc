// u_tt - lap(u) = 0 in a channel, from rest. The left end moves up and down once, and the mesh is
// refined around the pulse that this sends along.
//
// In space this becomes M y'' + K y = 0. TGM takes the matrices as they are, so the application
// needs neither a linear solver nor a first-order form.

#include <tgm/stepper.h>

#include <deal.II/base/function.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/numerics/matrix_tools.h>
#include <deal.II/numerics/vector_tools_boundary.h>
#include <deal.II/numerics/vector_tools_interpolate.h>

#include <iostream>

using namespace dealii;

constexpr double time_step = 0.1;
constexpr unsigned steps_per_mesh = 5;

// The exact solution at time t.
ScalarFunctionFromFunctionObject<2> pulse(double t)
{
  return ScalarFunctionFromFunctionObject<2>(
    [t](const Point<2> &p) { return std::exp(-30 * std::pow(t - p[0] - 0.8, 2)); });
}

class Wave
{
public:
  Wave() : dof_handler(mesh), y(2)
  {
    GridGenerator::subdivided_hyper_rectangle(mesh, {32, 1}, {0, 0}, {4, 0.125}, /*colorize=*/true);
    distribute_dofs();
    // It is asked at whichever times the stepper needs, and on whichever mesh is current.
    stepper.set_boundary_values([this](double time) { return constraints_at(time); });
  }

  // Returns the largest error at the end.
  double run()
  {
    while (t < 2.9)
    {
      adapt();
      assemble();
      // The list holds the factors of y, y' and y''. A damping matrix would go in the middle.
      stepper.reinit_matrices(dof_handler, constraints_at(t), {&K, {}, &M}, y[0]);
      // Each step is over ten times the largest that leapfrog could take on the finest cells.
      for (unsigned step = 0; step < steps_per_mesh; ++step)
        t = stepper.evolve_one_time_step(t, time_step, y);
      std::cout << "t = " << t << ": " << mesh.n_active_cells() << " cells, "
                << stepper.get_status().n_evaluations << " matrix products\n";
    }
    std::cout << stepper.get_status().reason << '\n';
    Vector<double> error(dof_handler.n_dofs());
    VectorTools::interpolate(dof_handler, pulse(t), error);
    error -= y[0];
    return error.linfty_norm();
  }

private:
  void distribute_dofs()
  {
    dof_handler.distribute_dofs(fe);
    hanging_nodes.clear();
    DoFTools::make_hanging_node_constraints(dof_handler, hanging_nodes);
    hanging_nodes.close();
    for (Vector<double> &part : y)
      part.reinit(dof_handler.n_dofs());
  }

  AffineConstraints<double> constraints_at(double time) const
  {
    AffineConstraints<double> constraints;
    DoFTools::make_hanging_node_constraints(dof_handler, constraints);
    VectorTools::interpolate_boundary_values(dof_handler, 0, pulse(time), constraints);
    constraints.close();
    return constraints;
  }

  // Refines the cells that the wave can reach before the next mesh, and coarsens the others.
  void adapt()
  {
    constexpr double reach = steps_per_mesh * time_step;
    std::vector<Point<2>> excited;
    for (const auto &cell : dof_handler.active_cell_iterators())
      if (std::abs(y[0][cell->vertex_dof_index(0, 0)]) > 1e-2 ||
          (cell->at_boundary(0) && pulse(t + reach).value(cell->center()) > 1e-2))
        excited.push_back(cell->center());
    for (const auto &cell : mesh.active_cell_iterators())
    {
      const auto is_near = [&](const Point<2> &p) { return p.distance(cell->center()) < reach; };
      if (std::none_of(excited.begin(), excited.end(), is_near))
        cell->set_coarsen_flag();
      else if (cell->level() < 1)
        cell->set_refine_flag();
    }

    // SolutionTransfer would spare this copy, but its calls differ between versions of deal.II.
    Triangulation<2> old_mesh;
    old_mesh.copy_triangulation(mesh);
    DoFHandler<2> old_dofs(old_mesh);
    old_dofs.distribute_dofs(fe);
    const std::vector<Vector<double>> old = y;

    mesh.execute_coarsening_and_refinement();
    distribute_dofs();
    for (unsigned k = 0; k < y.size(); ++k)
      VectorTools::interpolate_to_different_mesh(old_dofs, old[k], dof_handler, hanging_nodes,
                                                 y[k]);
  }

  // The hanging nodes are condensed. The boundary is not: its values act through their columns.
  void assemble()
  {
    DynamicSparsityPattern couplings(dof_handler.n_dofs());
    DoFTools::make_sparsity_pattern(dof_handler, couplings, hanging_nodes);
    pattern.copy_from(couplings);
    M.reinit(pattern);
    K.reinit(pattern);
    const QGauss<2> quadrature(fe.degree + 1);
    const Function<2> *const no_coefficient = nullptr;
    MatrixCreator::create_mass_matrix(dof_handler, quadrature, M, no_coefficient, hanging_nodes);
    MatrixCreator::create_laplace_matrix(dof_handler, quadrature, K, no_coefficient, hanging_nodes);
  }

  Triangulation<2> mesh;
  const FE_Q<2> fe{3};
  DoFHandler<2> dof_handler;
  AffineConstraints<double> hanging_nodes;
  SparsityPattern pattern;
  SparseMatrix<double> M, K;
  tgm::Stepper<Vector<double>> stepper;
  // The displacement and the velocity.
  std::vector<Vector<double>> y;
  double t = 0;
};

int main()
try
{
  const double error = Wave().run();
  std::cout << "largest error: " << error << '\n';
  return error < 1e-3 ? 0 : 1;
}
catch (const std::exception &error)
{
  std::cerr << error.what() << '\n';
  return 1;
}
