// u_t - lap(u) = sin(x) cos(y) cos(3t) in a square, from u = 1. The left and right walls are held
// at u = 1, and the others are insulated.
//
// This is an ordinary deal.II application, in which TGM is one more choice of stepper. Run it as
// `heat [FILE.prm]`, and try the other choices in heat.prm.

#include <tgm/stepper.h>

#include <deal.II/base/function.h>
#include <deal.II/base/quadrature_lib.h>
#include <deal.II/dofs/dof_tools.h>
#include <deal.II/fe/fe_q.h>
#include <deal.II/grid/grid_generator.h>
#include <deal.II/lac/dynamic_sparsity_pattern.h>
#include <deal.II/lac/precondition.h>
#include <deal.II/lac/solver_cg.h>
#include <deal.II/lac/sparse_matrix.h>
#include <deal.II/numerics/matrix_tools.h>
#include <deal.II/numerics/vector_tools_boundary.h>
#include <deal.II/numerics/vector_tools_interpolate.h>

#include <iostream>

using namespace dealii;
using Stepper = tgm::Stepper<Vector<double>>;

Vector<double> solve(const SparseMatrix<double> &matrix, const Vector<double> &b)
{
  SolverControl control(b.size(), 1e-13 * b.l2_norm());
  Vector<double> x(b.size());
  SolverCG<>(control).solve(matrix, x, b, PreconditionIdentity());
  return x;
}

// In space the equation becomes M y' + K y = M profile cos(3t). Nothing here is specific to TGM.
// It finds the walls in the constraints, and is fastest when the cells are equal, as they are here.
struct HeatEquation
{
  HeatEquation()
  {
    GridGenerator::subdivided_hyper_cube(mesh, 16, 0, 2 * numbers::PI, /*colorize=*/true);
    dof_handler.reinit(mesh);
    dof_handler.distribute_dofs(FE_Q<2>(2));
    for (const types::boundary_id wall : {0, 1})
      VectorTools::interpolate_boundary_values(dof_handler, wall, Functions::ConstantFunction<2>(1),
                                               constraints);
    constraints.close();

    DynamicSparsityPattern couplings(dof_handler.n_dofs());
    DoFTools::make_sparsity_pattern(dof_handler, couplings, constraints);
    pattern.copy_from(couplings);
    M.reinit(pattern);
    K.reinit(pattern);
    const Function<2> *const no_coefficient = nullptr;
    MatrixCreator::create_mass_matrix(dof_handler, QGauss<2>(3), M, no_coefficient, constraints);
    // K keeps the walls' columns, through which their temperature acts.
    MatrixCreator::create_laplace_matrix(dof_handler, QGauss<2>(3), K);

    const ScalarFunctionFromFunctionObject<2> sines([](const Point<2> &p)
                                                    { return std::sin(p[0]) * std::cos(p[1]); });
    profile.reinit(dof_handler.n_dofs());
    VectorTools::interpolate(dof_handler, sines, profile);
  }

  // y' as a function of t and y: the f that all the steppers take.
  Vector<double> rate(double t, const Vector<double> &y) const
  {
    Vector<double> result(y.size());
    K.vmult(result, y);
    constraints.set_zero(result);
    result = solve(M, result);
    result.sadd(-1, std::cos(3 * t), profile);
    return result;
  }

  // (I - tau J)^-1 y = (M + tau K)^-1 M y, which only the implicit steppers need.
  Vector<double> solve_implicit(double tau, const Vector<double> &y) const
  {
    SparseMatrix<double> sum(pattern);
    sum.copy_from(M).add(tau, K);
    constraints.condense(sum);
    Vector<double> b(y.size());
    M.vmult(b, y);
    return solve(sum, b);
  }

  Triangulation<2> mesh;
  DoFHandler<2> dof_handler;
  AffineConstraints<double> constraints;
  SparsityPattern pattern;
  SparseMatrix<double> M, K;
  Vector<double> profile;
};

int main(int argc, char **argv)
try
{
  // TGM's options join the application's own parameters.
  ParameterHandler prm;
  prm.declare_entry("Method", "tgm", Patterns::Selection("tgm|crank-nicolson|sdirk|rk4"));
  prm.declare_entry("Steps", "4", Patterns::Integer(1));
  prm.enter_subsection("TGM");
  Stepper::AdditionalData::declare_parameters(prm);
  prm.leave_subsection();
  prm.parse_input(argc > 1 ? argv[1] : "heat.prm");
  const std::string method = prm.get("Method");
  const long n_steps = prm.get_integer("Steps");

  const HeatEquation heat;
  const auto f = [&](double t, const Vector<double> &y) { return heat.rate(t, y); };
  const auto inverse = [&](double /*t*/, double tau, const Vector<double> &y)
  { return heat.solve_implicit(tau, y); };

  // One time loop serves every stepper.
  Vector<double> y(heat.dof_handler.n_dofs());
  y = 1;
  double t = 0;
  const auto integrate = [&](auto &&stepper)
  {
    for (long step = 0; step < n_steps; ++step)
      t = stepper.evolve_one_time_step(f, inverse, t, 1. / n_steps, y);
  };

  if (method == "tgm")
  {
    Stepper::AdditionalData data;
    prm.enter_subsection("TGM");
    data.parse_parameters(prm);
    prm.leave_subsection();
    // reinit() is the one extra call: it learns the operator by trying f on a few vectors.
    Stepper stepper(data);
    stepper.reinit(heat.dof_handler, heat.constraints, f);
    std::cout << stepper.get_status().reason << '\n';
    integrate(stepper);
  }
  else if (method == "rk4")
    integrate(
      TimeStepping::ExplicitRungeKutta<Vector<double>>(TimeStepping::RK_CLASSIC_FOURTH_ORDER));
  else
    integrate(TimeStepping::ImplicitRungeKutta<Vector<double>>(
      method == "sdirk" ? TimeStepping::SDIRK_TWO_STAGES : TimeStepping::CRANK_NICOLSON));

  // The solution is 1 plus a(t) times the profile, where a' + 2a = cos(3t). With TGM, the error
  // that remains is the mesh's.
  y.add(-1);
  y.add(-(2 * std::cos(3 * t) + 3 * std::sin(3 * t) - 2 * std::exp(-2 * t)) / 13, heat.profile);
  const double error = y.l2_norm() / heat.profile.l2_norm();
  std::cout << method << ", " << n_steps << " steps: error " << error << '\n';
  return error < 1e-4 ? 0 : 1;
}
catch (const std::exception &error)
{
  std::cerr << error.what() << '\n';
  return 1;
}
