// Each assumption of tgm::Stepper, when broken, gets an exception that names it.

#include "test_system.h"

namespace tgm::testing
{
namespace
{
using Function = Stepper<Vector>::Function;

template <int dim, typename Error = InputError>
void expect_refusal(const std::string &cause, const TestSystem<dim> &system, const Function &f,
                    const std::function<void(Stepper<Vector> &)> &set_up = {})
{
  for (const Path path : both_paths)
  {
    Vector before = system.scatter(system.initial);
    Vector y = before;
    expect_error<Error>(cause,
                        [&]
                        {
                          Stepper<Vector> stepper(on_path(path));
                          stepper.reinit(system.dof_handler, system.constraints, f);
                          if (set_up)
                            set_up(stepper);
                          stepper.evolve_one_time_step(f, 0, 0.01, y);
                          before = y;
                          stepper.evolve_one_time_step(f, 0.01, 0.01, y);
                        });
    EXPECT_TRUE(y == before);
  }
}

Function with_term(const DenseSystem &system, double (*term)(double t, double y))
{
  return [&system, term](double t, const Vector &y)
  {
    Vector rate = system.f()(t, y);
    for (unsigned i = 0; i < y.size(); ++i)
      rate[i] += term(t, y[i]);
    return rate;
  };
}

double sine(double /*t*/, double y)
{
  return std::sin(y);
}

double drift(double t, double y)
{
  return 10 * t * y;
}

TEST(Refusal, DemandedTransformPath)
{
  Variant varying;
  varying.diffusion_ripple = 0.01;
  for (const auto &test :
       {std::pair(Variant{"nnnn", Cells::graded}, "mesh is not uniform"),
        std::pair(Variant{"nnnn", Cells::mixed_degrees}, "different elements"),
        std::pair(Variant{"hnnn"}, "part of a wall"), std::pair(varying, "f is not uniform")})
  {
    const auto system = plain_system(test.first);
    expect_error(test.second,
                 [&]
                 {
                   Stepper<Vector>(on_path(Path::transform))
                     .reinit(system.dof_handler, system.constraints, system.f());
                 });
  }
}

TEST(Refusal, TermsThatAreNotAffine)
{
  for (const char *faces : {"pppp", "dddd"})
  {
    const auto system = plain_system({faces});
    expect_refusal("f is not affine", system, with_term(system, sine));
    expect_refusal("f is not affine", system,
                   with_term(system, [](double, double y) { return 1e-3 * y * y * y; }));
    expect_refusal("f is not affine", system,
                   with_term(system, [](double, double y) { return std::abs(y); }));
  }
}

TEST(Refusal, SlowTermsHiddenByStiffDiffusion)
{
  for (const char *faces : {"pp", "dd"})
  {
    Variant variant{faces};
    variant.diffusion = 60;
    const TestSystem<1> system(dealii::FE_Q<1>(2), {60}, variant);
    expect_refusal("f is not affine", system, with_term(system, sine));
    expect_refusal("J changes with time", system, with_term(system, drift));
  }
}

TEST(Refusal, JacobianThatChangesWithTime)
{
  const auto system = plain_system({"dnpp"});
  expect_refusal("J changes with time", system, with_term(system, drift));
}

TEST(Refusal, WronglyDeclaredSource)
{
  const auto system = plain_system();
  expect_refusal(
    "declared source differs", system, system.f(),
    [&](Stepper<Vector> &stepper) {
      stepper.declare_source({{system.scatter(1.01 * system.shapes.col(0)), harmonic}});
    });
}

TEST(Refusal, BoundaryValuesOnOtherEntries)
{
  const auto system = plain_system({"dnnn"});
  expect_refusal(
    "differ in their values alone", system, system.f(),
    [](Stepper<Vector> &stepper)
    { stepper.set_boundary_values([](double) { return Stepper<Vector>::Constraints(); }); });
}

// Two species in one vector.
TEST(Refusal, BoundaryValuesOfALaterBlockThatCannotBeTold)
{
  const auto system = plain_system({"dnnn"});
  const unsigned n = system.dof_handler.n_dofs();
  const auto both = [&](double t, const Vector &y)
  {
    Vector rate = y;
    for (const unsigned first : {0U, n})
    {
      const Vector part = system.f()(t, Vector(y.begin() + first, y.begin() + first + n));
      std::copy(part.begin(), part.end(), rate.begin() + first);
    }
    return rate;
  };
  Vector y(2 * n);
  Stepper<Vector> stepper;
  stepper.reinit(system.dof_handler, system.constraints, both, y, 0);
  for (const unsigned first : {0U, n})
    std::copy(system.lifting.begin(), system.lifting.end(), y.begin() + first);
  expect_error("initial state as the layout",
               [&] { stepper.evolve_one_time_step(both, 0, 0.01, y); });

  y = 0;
  stepper.reinit(system.dof_handler, system.make_constraints(0), both, y, 0);
  stepper.set_boundary_values([&](double t) { return system.make_constraints(t); });
  expect_error("span the whole vector", [&] { stepper.evolve_one_time_step(both, 0, 0.01, y); });
}

TEST(Refusal, MatrixThatChangesBetweenSteps)
{
  const auto system = plain_system({"dnpp"});
  const Matrix mass = system.condensed(system.mass);
  for (const Path path : both_paths)
  {
    Matrix stiffness = system.condensed(system.stiffness);
    std::vector<Vector> y{system.scatter(system.initial)};
    Stepper<Vector> stepper(on_path(path));
    stepper.reinit_matrices(system.dof_handler, system.constraints, {&stiffness, &mass}, y[0]);
    stepper.evolve_one_time_step(0, 0.01, y);
    stiffness.entries += 1e-8 * mass.entries;
    expect_error("Matrix 0 has changed", [&] { stepper.evolve_one_time_step(0.01, 0.01, y); });
  }
}

TEST(Refusal, SolutionThatBlowsUp)
{
  const auto system = plain_system();
  const auto term = with_term(system, [](double, double y) { return std::exp(1e3 * y * y); });
  expect_refusal<2, RunError>("not finite at t = 0.01", system, system.f(),
                              [&](Stepper<Vector> &stepper) { stepper.set_nonlinear_term(term); });
}

TEST(Refusal, BadCalls)
{
  const auto system = plain_system();
  const Function f = system.f();
  Vector y = system.scatter(system.initial);
  Stepper<Vector> stepper;
  expect_error("reinit() first", [&] { stepper.evolve_one_time_step(f, 0, 0.1, y); });
  stepper.reinit(system.dof_handler, system.constraints, f);
  expect_error("must be finite", [&] { stepper.evolve_one_time_step(f, 0, NAN, y); });
  expect_error("must increase", [&] { stepper.evolve_through(f, {0.2, 0.1}, 0, y, {}); });
  std::vector<Vector> state{y};
  expect_error("takes f", [&] { stepper.evolve_one_time_step(0, 0.1, state); });
  std::vector<Function> none;
  std::vector<Stepper<Vector>::Inverse> inverses;
  expect_error("empty list", [&] { stepper.evolve_one_time_step(none, inverses, 0, 0.1, y); });
  y.reinit(y.size() + 1);
  expect_error("mesh changes", [&] { stepper.evolve_one_time_step(f, 0, 0.1, y); });
  StepperOptions options;
  options.nonlinear_scheme = "rk4";
  expect_error("etdrk4",
               [&] { Stepper<Vector>(options).reinit(system.dof_handler, system.constraints, f); });
}

TEST(Refusal, BadMatrices)
{
  const auto system = plain_system({"dnpp"});
  const Vector layout = system.scatter(system.initial);
  const Matrix mass = system.condensed(system.mass);
  const auto expect = [&](const std::string &cause, Path path, const Matrix &first,
                          const Matrix &leading, const std::function<Vector(const Vector &)> &solve)
  {
    expect_error(cause,
                 [&]
                 {
                   Stepper<Vector>(on_path(path))
                     .reinit_matrices(system.dof_handler, system.constraints, {&first, &leading},
                                      layout, {}, solve);
                 });
  };
  for (const Path path : both_paths)
    expect("is singular", path, mass, {system, 0 * mass.entries}, {});
  expect("solver does not invert", Path::krylov, mass, mass, [](const Vector &b) { return b; });

  Stepper<Vector> stepper(on_path(Path::rational));
  stepper.reinit_matrices(system.dof_handler, system.constraints, {&mass, &mass}, layout);
  std::vector<Vector> y{layout};
  expect_error("set_shifted_solver", [&] { stepper.evolve_one_time_step(0, 0.1, y); });
}
} // namespace
} // namespace tgm::testing
