// The ways in which an application may call tgm::Stepper.

#include "test_system.h"

#include <deal.II/lac/block_vector.h>
#include <deal.II/lac/diagonal_matrix.h>
#include <deal.II/lac/la_parallel_vector.h>
#include <deal.II/lac/precondition.h>
#include <deal.II/lac/solver_cg.h>

#include <gtest/gtest.h>

namespace tgm::testing
{
namespace
{
using BlockVector = dealii::BlockVector<double>;

class Interface : public ::testing::TestWithParam<Path>
{
protected:
  Interface() { stepper.reinit(system.dof_handler, system.constraints, f); }

  double error_of_steps()
  {
    return system.error_of_steps(layout, [&](double t, double dt, Vector &y)
                                 { return stepper.evolve_one_time_step(f, t, dt, y); });
  }

  const StepperOptions options = on_path(GetParam());
  const TestSystem<2> system = plain_system({"dnpp"});
  const Vector layout = system.scatter(system.initial);
  Stepper<Vector>::Function f = system.f();
  Stepper<Vector> stepper{options};
};

INSTANTIATE_TEST_SUITE_P(BothPaths, Interface, ::testing::ValuesIn(both_paths),
                         [](const auto &test)
                         { return test.param == Path::krylov ? "Krylov" : "Transform"; });

TEST_P(Interface, BlockVector)
{
  const std::vector<dealii::types::global_dof_index> sizes{10, system.dof_handler.n_dofs() - 10};
  Stepper<BlockVector> blocked(options);
  EXPECT_LT(system.stepper_error(blocked, BlockVector(sizes)), 1e-10);
}

TEST_P(Interface, DistributedVectorWithoutMpi)
{
  using Distributed = dealii::LinearAlgebra::distributed::Vector<double>;
  Stepper<Distributed> distributed(options);
  EXPECT_LT(system.stepper_error(distributed, Distributed(layout.size())), 1e-10);
}

// u' = v and v' = speed^2 (J u + s). The boundary values are u's, and v is zero there.
TEST_P(Interface, WaveAsTwoBlocksInAnyUnits)
{
  const Eigen::Index n = system.initial.size();
  const VectorXd expected = system.wave_at(1);

  for (const double speed : {1., 3e8, 1e-7})
  {
    const auto wave = [&](double t, const BlockVector &y)
    {
      BlockVector rate = y;
      rate.block(0) = y.block(1);
      rate.block(1) = f(speed * t, y.block(0));
      rate.block(1) *= speed * speed;
      return rate;
    };
    BlockVector y(2, layout.size());
    y.block(0) = layout;
    Stepper<BlockVector> blocked(options);
    blocked.reinit(system.dof_handler, system.constraints, wave);
    for (unsigned step = 0; step < 25; ++step)
      blocked.evolve_one_time_step(wave, 0.04 * step / speed, 0.04 / speed, y);
    EXPECT_LT(system.error(all_entries(y.block(0)), expected.head(n)), 1e-9) << speed;
    EXPECT_LT(system.error(all_entries(y.block(1)) / speed, expected.tail(n), 0), 1e-9) << speed;
  }
}

TEST_P(Interface, TwoSpeciesShareTheBoundaryValues)
{
  const auto both = [&](double t, const BlockVector &y)
  {
    BlockVector rate = y;
    for (const unsigned b : {0, 1})
      rate.block(b) = f(t, y.block(b));
    return rate;
  };
  BlockVector y(2, layout.size());
  y.block(1) = layout;
  system.constraints.distribute(y.block(1));
  Stepper<BlockVector> blocked(options);
  blocked.reinit(system.dof_handler, system.constraints, both);
  blocked.evolve_one_time_step(both, 0, 0.02, y);
  const VectorXd expected = propagate(system.jacobian, system.shapes, system.initial, 0, 0.02);
  EXPECT_LT(system.error(all_entries(y.block(1)), expected), 1e-10);
}

TEST_P(Interface, BaseClassSumsItsFunctions)
{
  dealii::TimeStepping::TimeStepping<Vector> *base = &stepper;
  std::vector<Stepper<Vector>::Function> parts{
    [&](double, const Vector &y) { return f(0, y); }, [&](double t, const Vector &)
    { return system.scatter((harmonic(t) - 1) * system.shapes.col(0)); }};
  std::vector<Stepper<Vector>::Inverse> inverses;
  const auto step = [&](double t, double dt, Vector &y)
  { return base->evolve_one_time_step(parts, inverses, t, dt, y); };
  EXPECT_LT(system.error_of_steps(layout, step), 1e-10);
}

TEST_P(Interface, FiveArgumentCall)
{
  const auto inverse = [](double, double, const Vector &) -> Vector
  { throw std::logic_error("not allowed"); };
  const auto step = [&](double t, double dt, Vector &y)
  { return stepper.evolve_one_time_step(f, inverse, t, dt, y); };
  EXPECT_LT(system.error_of_steps(layout, step), 1e-10);
}

TEST_P(Interface, MovedStepperGoesOn)
{
  Stepper<Vector> moved = std::move(stepper);
  stepper = std::move(moved);
  EXPECT_LT(error_of_steps(), 1e-10);
}

// With the identity in front, the equation is y' = J y + s.
TEST(Matrices, MayDifferInType)
{
  const auto system = plain_system({"dddd"});
  Vector ones = system.scatter(system.initial);
  ones = 1;
  dealii::DiagonalMatrix<Vector> identity(ones);
  const Matrix rates{system, system.inverse_mass * system.stiffness};
  Stepper<Vector> stepper;
  stepper.reinit_matrices(system.dof_handler, system.constraints, {&rates, &identity}, ones,
                          [&](double t)
                          { return system.scatter(harmonic(t) * system.shapes.col(0)); });
  const auto step = [&](double t, double dt, Vector &y)
  {
    std::vector<Vector> state{y};
    t = stepper.evolve_one_time_step(t, dt, state);
    y = state[0];
    return t;
  };
  EXPECT_LT(system.error_of_steps(ones, step), 1e-10);
}

TEST_P(Interface, StateAndTimeMayChangeBetweenSteps)
{
  Vector y = layout;
  stepper.evolve_one_time_step(f, 0, 0.01, y);
  y[system.unconstrained[5]] += 1;
  const VectorXd expected = propagate(system.jacobian, system.shapes, system.gather(y), 2, 0.02);
  EXPECT_EQ(stepper.evolve_one_time_step(f, 2, 0.02, y), 2 + 0.02);
  EXPECT_LT(system.error(all_entries(y), expected), 1e-10);
  EXPECT_EQ(stepper.get_status().delta_t_guess, 0.02);
}

TEST_P(Interface, DeclaredSource)
{
  stepper.declare_source({{system.scatter(system.shapes.col(0)), harmonic},
                          {system.scatter(system.shapes.col(2) / 2), [](double) { return 2.; }}});
  const std::size_t n_probes = stepper.get_status().n_evaluations;
  EXPECT_LT(error_of_steps(), 1e-10);
  if (GetParam() == Path::transform)
  {
    EXPECT_EQ(stepper.get_status().n_evaluations - n_probes, 4U);
  }
}

TEST_P(Interface, SourceMuchLargerThanTheState)
{
  const VectorXd huge = 1e12 * system.shapes.col(0);
  const auto forced = [&](double t, const Vector &y)
  { return system.scatter(system.rate(t, all_entries(y)) + (t < 0.1 ? 1. : 0.) * huge); };
  stepper.reinit(system.dof_handler, system.constraints, forced);
  const auto step = [&](double t, double dt, Vector &y)
  { return stepper.evolve_one_time_step(forced, t, dt, y); };
  EXPECT_LT(system.error_of_steps(layout, step), 1e-10);
}

// An f that solves its mass matrix to a relative 1e-8, or an absolute 1e-10, times `slack`.
Stepper<Vector>::Function with_cg(const DenseSystem &system, bool relative, double slack = 1)
{
  const unsigned n = system.mass.rows();
  const MatrixXd free_mass = system.mass * system.prolongation;
  return [&system, relative, slack, n,
          mass = dealii::FullMatrix<double>(n, n, free_mass.data())](double t, const Vector &y)
  {
    const VectorXd force = harmonic(t) * system.load - system.stiffness * all_entries(y);
    dealii::SolverControl control(1000, slack * (relative ? 1e-8 * force.norm() : 1e-10));
    Vector rate(n);
    dealii::SolverCG<Vector>(control).solve(mass, rate, Vector(force.data(), force.data() + n),
                                            dealii::PreconditionIdentity());
    return system.scatter(all_entries(rate));
  };
}

// The slowest rate is 1e8 times smaller than the fastest, and so no larger than the solver's noise.
TEST(Stiff, SolverNoiseDoesNotSwampTheSlowestMode)
{
  Variant variant{"nnnn"};
  variant.diffusion = 1e5;
  const TestSystem<2> system = plain_system(variant);
  const auto f = with_cg(system, true);
  Stepper<Vector> stepper;
  stepper.reinit(system.dof_handler, system.constraints, f);
  const auto step = [&](double t, double dt, Vector &y)
  { return stepper.evolve_one_time_step(f, t, dt, y); };
  EXPECT_LT(system.error_of_steps(system.scatter(system.initial), step), 1e-5);
}

TEST(Stiff, OneKrylovBasisExhaustsASmallSystem)
{
  Variant variant{"dndn", Cells::distorted};
  variant.diffusion = 1e4;
  const TestSystem<2> system = plain_system(variant);
  Stepper<Vector> stepper;
  EXPECT_LT(system.stepper_error(stepper, system.scatter(system.initial)), 1e-8);
  EXPECT_LE(stepper.get_status().n_substeps, 8U);
}

TEST_P(Interface, MassMatrixSolvedByCG)
{
  const TestSystem<2> fine(dealii::FE_Q<2>(2), {9, 8}, {"dnpp"});
  for (const bool relative : {true, false})
  {
    SCOPED_TRACE(relative ? "relative" : "absolute");
    f = with_cg(fine, relative);
    stepper.reinit(fine.dof_handler, fine.constraints, f);
    const auto step = [&](double t, double dt, Vector &y)
    { return stepper.evolve_one_time_step(f, t, dt, y); };
    EXPECT_LT(fine.error_of_steps(fine.scatter(fine.initial), step), 1e-7);
    EXPECT_GT(stepper.get_status().residual, 1e-14);
    EXPECT_LT(stepper.get_status().residual, 1e-6);
  }
}

TEST_P(Interface, LooseSolverInFNeedsNoOptions)
{
  const TestSystem<2> fine(dealii::FE_Q<2>(2), {9, 8}, {"dnpp"});
  for (const bool relative : {true, false})
  {
    f = with_cg(fine, relative, 1e3);
    stepper.reinit(fine.dof_handler, fine.constraints, f);
    const auto step = [&](double t, double dt, Vector &y)
    { return stepper.evolve_one_time_step(f, t, dt, y); };
    EXPECT_LT(fine.error_of_steps(fine.scatter(fine.initial), step), 1e-4) << relative;
  }
}

TEST_P(Interface, EvolveThroughShowsTheStateAtEachTime)
{
  StepperOptions adaptive = options;
  adaptive.tolerance = 1e-8;
  const std::vector<double> times = {0.5, 0.9, 1, 3};
  std::vector<double> seen;
  const auto observer = [&](double t, const Vector &state)
  {
    seen.push_back(t);
    EXPECT_LT(system.error(all_entries(state),
                           propagate(system.jacobian, system.shapes, system.initial, 0.5, t - 0.5)),
              1e-8)
      << t;
  };
  for (const bool with_inverse : {false, true})
  {
    adaptive.path = with_inverse ? Path::rational : GetParam();
    stepper = Stepper<Vector>(adaptive);
    stepper.reinit(system.dof_handler, system.constraints, f);
    Vector y = layout;
    EXPECT_EQ(with_inverse ? stepper.evolve_through(f, system.inverse(), times, 0.5, y, observer)
                           : stepper.evolve_through(f, times, 0.5, y, observer),
              3);
    EXPECT_EQ(std::exchange(seen, {}), times);
    EXPECT_LT(system.error(all_entries(y),
                           propagate(system.jacobian, system.shapes, system.initial, 0.5, 2.5)),
              1e-8);
  }
}

// The term cos(y) + c(t), with the c that makes the solution sin(1 + 2t) times a fixed vector.
TEST_P(Interface, OrdersOfTheNonlinearSchemes)
{
  const auto exact = [&](double t) -> VectorXd { return std::sin(1 + 2 * t) * system.initial; };
  const auto all = [&](const VectorXd &x) -> VectorXd
  { return system.prolongation * x + system.lifting; };
  // It reads the constrained entries too.
  const auto cosine = [&](const VectorXd &y) -> VectorXd
  { return system.prolongation.transpose() * VectorXd(y.array().cos()); };
  const auto rate = [&](double t, const Vector &y) -> VectorXd
  {
    return cosine(all_entries(y)) - cosine(all(exact(t))) - system.rate(t, all(exact(t))) +
           2 * std::cos(1 + 2 * t) * system.initial;
  };
  const Matrix mass = system.condensed(system.mass);
  const Matrix stiffness = system.condensed(system.stiffness);

  const auto error = [&](const char *scheme, bool with_matrices, unsigned n_steps)
  {
    StepperOptions chosen = options;
    chosen.nonlinear_scheme = scheme;
    chosen.krylov_tolerance = 1e-13;
    Stepper<Vector> nonlinear(chosen);
    nonlinear.set_nonlinear_term(
      [&](double t, const Vector &y)
      {
        const VectorXd load = system.mass * VectorXd(system.prolongation * rate(t, y));
        return system.scatter(with_matrices ? load + harmonic(t) * system.load : rate(t, y));
      });
    std::vector<Vector> y{system.scatter(exact(0))};
    if (with_matrices)
      nonlinear.reinit_matrices(system.dof_handler, system.constraints, {&stiffness, &mass},
                                layout);
    else
      nonlinear.reinit(system.dof_handler, system.constraints, f);
    const double dt = 0.5 / n_steps;
    for (unsigned n = 0; n < n_steps; ++n)
      if (with_matrices)
        nonlinear.evolve_one_time_step(n * dt, dt, y);
      else
        nonlinear.evolve_one_time_step(f, n * dt, dt, y[0]);
    return system.error(all_entries(y[0]), exact(0.5));
  };
  for (const auto &[scheme, order] :
       {std::pair("etd1", 1), std::pair("etdrk2", 2), std::pair("etdrk4", 4),
        std::pair("krogstad", 4), std::pair("hochbruck-ostermann", 4),
        std::pair("luan-ostermann", 5)})
    for (const bool with_matrices : {false, true})
    {
      // Fine enough to be past the stiff range, and coarse enough to stay above rounding.
      const unsigned n = order < 5 ? 50 : 20;
      EXPECT_NEAR(std::log2(error(scheme, with_matrices, n) / error(scheme, with_matrices, 2 * n)),
                  order, 0.3)
        << scheme << ", with matrices: " << with_matrices;
    }
}

// Damping as a nonlinear term must give what it gives as a matrix.
TEST_P(Interface, NonlinearTermSeesTheVelocity)
{
  const Matrix mass = system.condensed(system.mass);
  const Matrix stiffness = system.condensed(system.stiffness);
  std::array<std::vector<Vector>, 2> results;
  for (const bool as_term : {false, true})
  {
    stepper.reinit_matrices(system.dof_handler, system.constraints,
                            {&stiffness, as_term ? nullptr : &mass, &mass}, layout);
    stepper.set_boundary_values([&](double t) { return system.make_constraints(harmonic(t)); });
    if (as_term)
      stepper.set_nonlinear_term_with_derivatives(
        [&](double, const auto &y) { return system.scatter(-system.mass * all_entries(y[1])); });
    std::vector<Vector> &y = results.at(as_term) = {layout, Vector(layout.size())};
    system.constraints.distribute(y[0]);
    for (unsigned n = 0; n < 50; ++n)
      stepper.evolve_one_time_step(0.004 * n, 0.004, y);
  }
  results[0][1] -= results[1][1];
  EXPECT_LT(results[0][1].l2_norm(), 1e-8 * results[1][1].l2_norm());
}

TEST(Status, AStepOnTheTransformPathCallsFOncePerNodeAndOnceMore)
{
  const auto system = plain_system();
  std::size_t n_calls = 0;
  const auto f = [&](double t, const Vector &y)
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
    Vector y = system.scatter(system.initial);
    for (unsigned n = 0; n < 10; ++n)
      counted.evolve_one_time_step(f, 0.01 * n, 0.01, y);
    // Up to three steps also measure their error.
    EXPECT_GE(n_calls - n_probes, 10 * (n_nodes + 1));
    EXPECT_LE(n_calls - n_probes, (10 + 3) * (n_nodes + 1));
    EXPECT_EQ(counted.get_status().n_evaluations, n_calls);
  }
}

TEST(Status, ReinitPicksThePathAnewAndSaysWhy)
{
  Stepper<Vector> stepper;
  for (const auto &[cells, reason] :
       {std::pair(Cells::uniform, "Dirichlet and Neumann walls in x, Neumann walls in y"),
        std::pair(Cells::locally_refined, "mesh is not uniform"),
        std::pair(Cells::uniform, "same in every cell")})
  {
    const auto system = plain_system({"dnnn", cells});
    EXPECT_LT(system.stepper_error(stepper, system.scatter(system.initial)), 1e-10);
    EXPECT_PRED_FORMAT2(::testing::IsSubstring, reason, stepper.get_status().reason);
  }
}

TEST(Status, OperatorReplacedBetweenStepsMovesToKrylov)
{
  const auto first = plain_system();
  auto second = plain_system();
  second.stiffness *= 1.01;
  second.jacobian *= 1.01;
  const DenseSystem *current = &first;
  // The numbering is random, but the same for both.
  ASSERT_EQ(first.unconstrained, second.unconstrained);
  const auto f = [&](double t, const Vector &y) { return current->f()(t, y); };
  Stepper<Vector> stepper;
  stepper.reinit(first.dof_handler, first.constraints, f);
  EXPECT_EQ(stepper.get_status().path, Path::transform);
  current = &second;
  const auto step = [&](double t, double dt, Vector &y)
  { return stepper.evolve_one_time_step(f, t, dt, y); };
  EXPECT_LT(second.error_of_steps(second.scatter(second.initial), step), 1e-10);
  EXPECT_EQ(stepper.get_status().path, Path::krylov);
}

TEST(Options, InAParameterHandler)
{
  dealii::ParameterHandler prm;
  Stepper<Vector>::AdditionalData data;
  Stepper<Vector>::AdditionalData::declare_parameters(prm);
  const auto as_tuple = [&]
  {
    return std::tuple(data.n_nodes, data.nonlinear_scheme, data.path, data.krylov_tolerance,
                      data.max_basis_size, data.check_tolerance, data.n_threads, data.tolerance,
                      data.use_inverse, data.condense_load);
  };
  const auto defaults = as_tuple();
  data.parse_parameters(prm);
  EXPECT_EQ(as_tuple(), defaults);
  prm.parse_input_from_string(
    "set Nodes = 6\nset Nonlinear scheme = krogstad\nset Path = krylov\n"
    "set Krylov tolerance = 1e-5\nset Maximum basis size = 30\n"
    "set Check tolerance = 1e-9\nset Threads = 2\n"
    "set Tolerance = 1e-3\nset Use inverse = true\nset Condense load = true");
  data.parse_parameters(prm);
  EXPECT_EQ(as_tuple(),
            decltype(defaults)(6, "krogstad", Path::krylov, 1e-5, 30, 1e-9, 2, 1e-3, true, true));
  prm.set("Path", "rational");
  data.parse_parameters(prm);
  EXPECT_EQ(data.path, Path::rational);
}
} // namespace
} // namespace tgm::testing
