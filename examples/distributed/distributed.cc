// Fisher's equation u_t = lap(u) + u (1 - u) in an insulated channel, where a front advances.
//
// The mesh and the vectors are distributed, and the Laplacian is matrix-free. Run it as
// `mpirun -n N distributed`. The lines that use TGM are those of a serial application.

#include <tgm/stepper.h>

#include <deal.II/base/function.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/fe/mapping_q1.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/matrix_free/fe_evaluation.h>
#include <deal.II/matrix_free/matrix_free.h>
#include <deal.II/numerics/vector_tools_interpolate.h>

#include <iostream>

using namespace dealii;
using VectorType = LinearAlgebra::distributed::Vector<double>;

// A front that travels without changing its shape.
ScalarFunctionFromFunctionObject<2> front(double t)
{
  return ScalarFunctionFromFunctionObject<2>(
    [t](const Point<2> &p) { return std::pow(1 + std::exp(p[0] / std::sqrt(6.) - t / 1.2), -2); });
}

// The weak Laplacian of y, or with `mass` the mass matrix times y.
VectorType integrate(const MatrixFree<2> &matrix_free, const VectorType &y, bool mass)
{
  VectorType result;
  matrix_free.initialize_dof_vector(result);
  matrix_free.cell_loop<VectorType, VectorType>(
    [mass](const auto &data, auto &dst, const auto &src, const auto &cells)
    {
      FEEvaluation<2, -1> phi(data);
      const auto flags = mass ? EvaluationFlags::values : EvaluationFlags::gradients;
      for (unsigned cell = cells.first; cell < cells.second; ++cell)
      {
        phi.reinit(cell);
        phi.gather_evaluate(src, flags);
        for (unsigned q = 0; q < phi.n_q_points; ++q)
          if (mass)
            phi.submit_value(phi.get_value(q), q);
          else
            phi.submit_gradient(-phi.get_gradient(q), q);
        phi.integrate_scatter(flags, dst);
      }
    },
    result, y);
  return result;
}

int main(int argc, char **argv)
try
{
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  parallel::distributed::Triangulation<2> mesh(MPI_COMM_WORLD);
  GridGenerator::subdivided_hyper_rectangle(mesh, {10, 1}, {-40, 0}, {40, 8});
  mesh.refine_global(3);
  DoFHandler<2> dof_handler(mesh);
  dof_handler.distribute_dofs(FE_Q<2>(3));
  AffineConstraints<double> constraints;
  constraints.close();

  // Quadrature at the nodes makes the mass matrix diagonal.
  MatrixFree<2> matrix_free;
  matrix_free.reinit(MappingQ1<2>(), dof_handler, constraints, QGaussLobatto<1>(4));
  VectorType y;
  matrix_free.initialize_dof_vector(y);
  y = 1;
  VectorType inverse_mass = integrate(matrix_free, y, true);
  for (double &entry : inverse_mass)
    entry = 1 / entry;

  const auto diffusion = [&](double /*t*/, const VectorType &u)
  {
    VectorType rate = integrate(matrix_free, u, false);
    rate.scale(inverse_mass);
    return rate;
  };
  const auto growth = [](double /*t*/, const VectorType &u)
  {
    VectorType rate = u;
    for (double &entry : rate)
      entry *= 1 - entry;
    return rate;
  };

  tgm::Stepper<VectorType> stepper;
  stepper.reinit(dof_handler, constraints, diffusion);
  stepper.set_nonlinear_term(growth);
  VectorTools::interpolate(dof_handler, front(0), y);
  double t = 0;
  for (unsigned step = 0; step < 20; ++step)
    t = stepper.evolve_one_time_step(diffusion, t, 0.2, y);

  VectorType difference = y;
  VectorTools::interpolate(dof_handler, front(t), difference);
  difference -= y;
  const double error = difference.linfty_norm();
  if (Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0)
    std::cout << stepper.get_status().reason << "\nlargest error at t = " << t << ": " << error
              << '\n';
  return error < 1e-4 ? 0 : 1;
}
catch (const std::exception &error)
{
  std::cerr << error.what() << '\n';
  return 1;
}
