// u_tt - lap(u) = sin(x) sin(y) cos(3t) on a periodic square, from rest.
//
// In space this becomes M y'' + K y = b(t). TGM takes the matrices as they are, so the application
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
#include <deal.II/numerics/vector_tools_interpolate.h>

#include <iostream>

using namespace dealii;

int main()
try
{
  // Equal cells, with opposite faces joined.
  Triangulation<2> mesh;
  GridGenerator::subdivided_hyper_cube(mesh, 32, 0, 2 * numbers::PI, /*colorize=*/true);
  DoFHandler<2> dof_handler(mesh);
  dof_handler.distribute_dofs(FE_Q<2>(2));
  AffineConstraints<double> constraints;
  for (const unsigned axis : {0, 1})
    DoFTools::make_periodicity_constraints(dof_handler, 2 * axis, 2 * axis + 1, axis, constraints);
  constraints.close();

  // The matrices must have the constraints condensed into them, so the assembly is given those.
  DynamicSparsityPattern couplings(dof_handler.n_dofs());
  DoFTools::make_sparsity_pattern(dof_handler, couplings, constraints);
  SparsityPattern pattern;
  pattern.copy_from(couplings);
  SparseMatrix<double> M(pattern);
  SparseMatrix<double> K(pattern);
  const Function<2> *const no_coefficient = nullptr;
  MatrixCreator::create_mass_matrix(dof_handler, QGauss<2>(3), M, no_coefficient, constraints);
  MatrixCreator::create_laplace_matrix(dof_handler, QGauss<2>(3), K, no_coefficient, constraints);

  const ScalarFunctionFromFunctionObject<2> sines([](const Point<2> &p)
                                                  { return std::sin(p[0]) * std::sin(p[1]); });
  Vector<double> profile(dof_handler.n_dofs());
  VectorTools::interpolate(dof_handler, sines, profile);
  Vector<double> load(profile.size());
  M.vmult(load, profile);

  // The list holds the factors of y, y' and y''. A damping matrix would go in the middle.
  tgm::Stepper<Vector<double>> stepper;
  stepper.reinit_matrices(dof_handler, constraints, {&K, {}, &M}, profile);

  // b(t) is a fixed vector times a function of time. Declared so, it is transformed only once.
  stepper.declare_source({{load, [](double t) { return std::cos(3 * t); }}});

  // The state is y and y'. These steps are about seven times the largest that leapfrog could take.
  std::vector<Vector<double>> y(2, Vector<double>(profile.size()));
  double t = 0;
  for (unsigned step = 0; step < 20; ++step)
    t = stepper.evolve_one_time_step(t, 0.25, y);

  // The solution is a(t) times the profile, where a'' + 2a = cos(3t).
  y[0].add(-(std::cos(std::sqrt(2.) * t) - std::cos(3 * t)) / 7, profile);
  const double error = y[0].l2_norm() / profile.l2_norm();
  std::cout << "error at t = " << t << ": " << error << '\n';
  return error < 1e-5 ? 0 : 1;
}
catch (const std::exception &error)
{
  std::cerr << error.what() << '\n';
  return 1;
}
