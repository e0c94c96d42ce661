// The ways in which an application may call tgm::Stepper.

#include "periodic_system.h"

#include <deal.II/lac/block_vector.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/precondition.h>
#include <deal.II/lac/solver_cg.h>

#include <gtest/gtest.h>

namespace tgm::testing
{
namespace
{
class Interface : public ::testing::Test
{
protected:
  Interface() { stepper.reinit(system.dof_handler, system.constraints, f); }

  double error_of_steps()
  {
    return system.error_of_steps(layout, [&](double t, double dt, Vector &y)
                                 { return stepper.evolve_one_time_step(f, t, dt, y); });
  }

  const PeriodicSystem<2> system = plain_system();
  const Vector layout = system.scatter(system.initial);
  Stepper<Vector>::Function f = system.f();
  Stepper<Vector> stepper;
};

TEST_F(Interface, BlockVector)
{
  const std::vector<dealii::types::global_dof_index> sizes{10, system.dof_handler.n_dofs() - 10};
  EXPECT_LT(system.stepper_error(dealii::BlockVector<double>(sizes)), 1e-10);
}

TEST_F(Interface, DistributedVector)
{
  EXPECT_LT(system.stepper_error(dealii::LinearAlgebra::distributed::Vector<double>(layout.size())),
            1e-10);
}

TEST_F(Interface, BaseClassSumsItsFunctions)
{
  dealii::TimeStepping::TimeStepping<Vector> *base = &stepper;
  std::vector<Stepper<Vector>::Function> parts{
    [&](double, const Vector &y) { return system.scatter(system.jacobian * system.gather(y)); },
    [&](double t, const Vector &) { return system.scatter(harmonic(t) * system.shape); }};
  std::vector<Stepper<Vector>::Inverse> inverses;
  const auto step = [&](double t, double dt, Vector &y)
  { return base->evolve_one_time_step(parts, inverses, t, dt, y); };
  EXPECT_LT(system.error_of_steps(layout, step), 1e-10);
}

TEST_F(Interface, FiveArgumentCall)
{
  const auto inverse = [](double, double, const Vector &y) { return y; };
  const auto step = [&](double t, double dt, Vector &y)
  { return stepper.evolve_one_time_step(f, inverse, t, dt, y); };
  EXPECT_LT(system.error_of_steps(layout, step), 1e-10);
}

TEST_F(Interface, StateAndTimeMayChangeBetweenSteps)
{
  Vector y = layout;
  stepper.evolve_one_time_step(f, 0, 0.01, y);
  y[system.unconstrained[5]] += 1;
  const VectorXd expected = propagate(system.jacobian, system.shape, system.gather(y), 2, 0.02);
  EXPECT_EQ(stepper.evolve_one_time_step(f, 2, 0.02, y), 2 + 0.02);
  EXPECT_LT(system.error(y, expected), 1e-10);
  EXPECT_EQ(stepper.get_status().delta_t_guess, 0.02);
}

TEST_F(Interface, AStepCallsFOncePerNodeAndOnceMore)
{
  std::size_t n_calls = 0;
  f = [&](double t, const Vector &y)
  {
    ++n_calls;
    return system.f()(t, y);
  };
  for (const unsigned n_nodes : {1, 4, 8})
  {
    Stepper<Vector> counted({n_nodes});
    n_calls = 0;
    counted.reinit(system.dof_handler, system.constraints, f);
    const std::size_t n_probes = n_calls;
    Vector y = layout;
    for (unsigned n = 0; n < 10; ++n)
      counted.evolve_one_time_step(f, 0.01 * n, 0.01, y);
    EXPECT_LE(n_calls - n_probes, 10 * (n_nodes + 1));
    EXPECT_EQ(counted.get_status().n_evaluations, n_calls);
  }
}

TEST_F(Interface, DeclaredSourceLeavesOneCallPerStep)
{
  const VectorXd part = VectorXd::Random(system.shape.size());
  stepper.declare_source({{system.scatter(system.shape - 2 * part), harmonic},
                          {system.scatter(part), [](double t) { return 2 * harmonic(t); }}});
  const std::size_t n_probes = stepper.get_status().n_evaluations;
  EXPECT_LT(error_of_steps(), 1e-10);
  EXPECT_LE(stepper.get_status().n_evaluations - n_probes, 5U);
}

TEST_F(Interface, AdditionalDataInAParameterHandler)
{
  dealii::ParameterHandler prm;
  Stepper<Vector>::AdditionalData data;
  Stepper<Vector>::AdditionalData::declare_parameters(prm);
  data.parse_parameters(prm);
  EXPECT_EQ(data.n_nodes, 4U);
  EXPECT_EQ(data.tolerance, 1e-6);
  prm.parse_input_from_string("set Nodes = 6\nset Check tolerance = 1e-9\nset Threads = 2");
  data.parse_parameters(prm);
  EXPECT_EQ(data.n_nodes, 6U);
  EXPECT_EQ(data.tolerance, 1e-9);
  EXPECT_EQ(data.n_threads, 2U);
}

TEST(IterativeSolver, MassMatrixSolvedByCG)
{
  const PeriodicSystem<2> system(dealii::FE_Q<2>(2), {9, 8});
  const unsigned n = system.mass.rows();
  const dealii::FullMatrix<double> mass(n, n, system.mass.data());
  for (const bool relative : {true, false})
  {
    SCOPED_TRACE(relative ? "relative" : "absolute");
    const auto f = [&](double t, const Vector &y)
    {
      const VectorXd force = harmonic(t) * system.load - system.stiffness * system.gather(y);
      dealii::SolverControl control(1000, relative ? 1e-8 * force.norm() : 1e-12);
      Vector rate(n);
      dealii::SolverCG<Vector>(control).solve(mass, rate, Vector(force.data(), force.data() + n),
                                              dealii::PreconditionIdentity());
      return system.scatter(Eigen::Map<VectorXd>(rate.begin(), n));
    };
    Stepper<Vector> stepper;
    stepper.reinit(system.dof_handler, system.constraints, f);
    const auto step = [&](double t, double dt, Vector &y)
    { return stepper.evolve_one_time_step(f, t, dt, y); };
    EXPECT_LT(system.error_of_steps(system.scatter(system.initial), step), 1e-6);
    EXPECT_GT(stepper.get_status().residual, 1e-13);
    EXPECT_LT(stepper.get_status().residual, 1e-6);
  }
}
} // namespace
} // namespace tgm::testing
