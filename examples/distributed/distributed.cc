// Fisher's equation u_t = lap(u) + u (1 - u) in an insulated channel, where a front advances.
//
// The mesh and the vectors are distributed, and the operators are matrix-free. Run it as
// `mpirun -n N distributed`. It solves twice: by the transforms that this uniform mesh allows, and
// by the rational path, which takes any mesh and here solves by multigrid.

#include "multigrid.h"

#include <tgm/stepper.h>

#include <deal.II/base/function.h>
#include <deal.II/distributed/tria.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/numerics/vector_tools_interpolate.h>

#include <iostream>

using namespace dealii;

// A front that travels without changing its shape.
ScalarFunctionFromFunctionObject<2> front(double t)
{
  return ScalarFunctionFromFunctionObject<2>(
    [t](const Point<2> &p) { return std::pow(1 + std::exp(p[0] / std::sqrt(6.) - t / 1.2), -2); });
}

// Returns the largest error.
double solve(const DoFHandler<2> &dof_handler, tgm::Path path)
{
  const Operators operators(dof_handler);
  const ShiftedMultigrid multigrid(dof_handler);
  const auto growth = [&](double /*t*/, const VectorType &u)
  {
    VectorType load = u;
    for (double &entry : load)
      entry *= 1 - entry;
    load.scale(operators.mass.get_vector());
    return load;
  };
  VectorType y;
  operators.laplace.initialize_dof_vector(y);
  VectorTools::interpolate(dof_handler, front(0), y);

  tgm::StepperOptions options;
  options.path = path;
  options.krylov_tolerance = 1e-7;
  tgm::Stepper<VectorType> stepper(options);
  // One cycle gains about a digit. The stepper iterates on it as far as it must.
  stepper.set_shifted_solver([&](double tau, const VectorType &b)
                             { return multigrid.cycle(tau, b); });
  stepper.reinit_matrices(dof_handler, operators.constraints, {&operators.laplace, &operators.mass},
                          y);
  stepper.set_nonlinear_term(growth);
  std::vector<VectorType> state = {y};
  double t = 0;
  for (unsigned step = 0; step < 20; ++step)
    t = stepper.evolve_one_time_step(t, 0.2, state);

  VectorTools::interpolate(dof_handler, front(t), y);
  y -= state[0];
  const double error = y.linfty_norm();
  if (Utilities::MPI::this_mpi_process(MPI_COMM_WORLD) == 0)
    std::cout << stepper.get_status().reason << '\n'
              << stepper.get_status().n_solves << " cycles, and the largest error at t = " << t
              << " is " << error << '\n';
  return error;
}

int main(int argc, char **argv)
try
{
  const Utilities::MPI::MPI_InitFinalize mpi(argc, argv, 1);
  using Mesh = parallel::distributed::Triangulation<2>;
  Mesh mesh(MPI_COMM_WORLD, Mesh::limit_level_difference_at_vertices,
            Mesh::construct_multigrid_hierarchy);
  GridGenerator::subdivided_hyper_rectangle(mesh, {10, 1}, {-40, 0}, {40, 8});
  mesh.refine_global(3);
  DoFHandler<2> dof_handler(mesh);
  dof_handler.distribute_dofs(FE_Q<2>(degree));
  dof_handler.distribute_mg_dofs();

  for (const tgm::Path path : {tgm::Path::automatic, tgm::Path::rational})
    if (!(solve(dof_handler, path) < 1e-4))
      return 1;
}
catch (const std::exception &error)
{
  std::cerr << error.what() << '\n';
  return 1;
}
