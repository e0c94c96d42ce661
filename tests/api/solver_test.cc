#include "closed_form.h"

#include <tgm/solver.h>

#include <cmath>

namespace
{
using std::cos, std::exp, std::sin;
using tgm::InputError, tgm::Operator, tgm::Point, tgm::Solver;

/// Expects the solution of u_t - u_xx = sin(x) cos(t) from u = 0, over steps of changing size.
void expect_driven_mode(Solver &solver)
{
  for (const double dt : {0.1, 0.1, 0.03, 0.17, 0.1})
    solver.step(dt);
  const double t = 0.5;
  EXPECT_NEAR(solver.time(), t, 1e-15);
  expect_field(circle(), solver.values(),
               [t](const Point &x) { return sin(x[0]) * (cos(t) + sin(t) - exp(-t)) / 2; });
}

TEST(Solver, TakesSourceAsCallback)
{
  Solver solver(circle(), Operator::diffusion(1));
  solver.add_source([](const Point &x, double t) { return sin(x[0]) * cos(t); });
  expect_driven_mode(solver);
}

TEST(Solver, TakesSourceAsShapeAndFactor)
{
  Solver solver(circle(), Operator::diffusion(1));
  solver.add_source([](const Point &x) { return sin(x[0]); }, [](double t) { return cos(t); });
  expect_driven_mode(solver);
}

TEST(Solver, SumsTextAndCallbackSources)
{
  Solver solver(circle(), Operator::diffusion(1));
  solver.add_source("3*sin(x)*cos(t)");
  solver.add_source([](const Point &x, double t) { return -2 * sin(x[0]) * cos(t); });
  expect_driven_mode(solver);
}

TEST(Solver, TakesInitialValuesAsTextAtTheStartTime)
{
  Solver::Options options;
  options.fields = "p, q";
  options.constants = "k = 2";
  options.start_time = 3;
  Solver solver(circle(), Operator::general("dt(p) + dx(q); dt(q) + dx(p)"), options);
  solver.set_initial_values("p = sin(k*x)");
  expect_field(circle(), solver.values(), [](const Point &x) { return sin(2 * x[0]); });
  EXPECT_EQ(solver.step(5), 8);
  expect_field(circle(), solver.values(1),
               [](const Point &x) { return -cos(2 * x[0]) * sin(10.); });
}

TEST(Solver, TakesInitialValuesAsVectorBetweenWalls)
{
  const tgm::Grid grid({{9, 0, M_PI, tgm::Boundary::dirichlet}, {12, -M_PI, M_PI}});
  const auto mode = [](const Point &x) { return sin(3 * x[0]) * cos(4 * x[1]); };
  Solver solver(grid, Operator::wave(2));
  solver.set_initial_values(sampled(grid, mode), 0, 1);
  solver.step(1);
  expect_field(grid, solver.values(), [&](const Point &x) { return mode(x) * sin(10.) / 10; });
  expect_field(grid, solver.values(0, 1), [&](const Point &x) { return mode(x) * cos(10.); });
}

TEST(Solver, TakesALegendreAxis)
{
  const tgm::Grid grid(
    {{8, -M_PI, M_PI}, {20, 0, 1, tgm::Boundary::periodic, tgm::Basis::legendre}});
  Solver::Options options;
  options.walls.lower_y = "u = g*exp(3*t)";
  options.walls.upper_y = "2*u = dy(u)";
  Solver solver(grid, Operator::diffusion(1), options);
  const auto mode = [](const Point &x) { return cos(x[0]) * exp(2 * x[1]); };
  solver.add_data("g", sampled(grid, mode));
  solver.set_initial_values(sampled(grid, mode));
  solver.step(0.1);
  solver.step(0.2);
  expect_field(grid, solver.values(), [&](const Point &x) { return mode(x) * exp(0.9); });
  EXPECT_NEAR(tgm::interpolate(grid, solver.values(), {{1, 0.3}})[0], mode({1, 0.3}) * exp(0.9),
              1e-12);
  EXPECT_TRUE(solver.report().warnings.empty());
}

TEST(Solver, TakesIsotropicSymbol)
{
  Solver solver(circle(), Operator::isotropic(1, [](double k2) { return std::pow(k2, 0.75); }));
  solver.set_initial_values("u = cos(4*x)");
  solver.step(0.25);
  expect_field(circle(), solver.values(), [](const Point &x) { return exp(-2.) * cos(4 * x[0]); });
}

TEST(Solver, RefusesBadArguments)
{
  EXPECT_THROW(Solver(circle(), Operator::general("i*dt(u) + lap(u)")), InputError);
  Solver solver(circle(), Operator::diffusion(1));
  EXPECT_THROW(solver.add_source("sin("), InputError);
  EXPECT_THROW(solver.add_source([](const Point &, double t) { return t; }, 1), InputError);
  EXPECT_THROW(solver.set_initial_values(std::vector<double>(3)), InputError);
  EXPECT_THROW(solver.values(0, 1), InputError);
  EXPECT_THROW(solver.step(0), InputError);
  EXPECT_THROW(solver.add_source("i"), InputError);
  EXPECT_THROW(solver.add_nonlinear_source(nullptr), InputError);
  EXPECT_THROW(solver.set_initial_values(std::vector<double>(16, NAN)), InputError);
}

TEST(Solver, RefusesBadOptions)
{
  std::vector<Solver::Options> bad(8);
  bad[0].integrator = "rk5";
  bad[1].source_rule = "simpson";
  bad[2].nonlinear_scheme = "etd3";
  bad[3].dealiasing = "half";
  bad[4].end_time = -1;
  bad[5].tolerance = 1e-6;
  bad[6].absolute_tolerance = -1;
  bad[7].integrator = "rk4";
  bad[7].end_time = bad[7].tolerance = 1;
  for (const Solver::Options &options : bad)
    EXPECT_THROW(Solver(circle(), Operator::diffusion(1), options), InputError);
}

TEST(Solver, TakesSourcesAndValuesBetweenSteps)
{
  Solver solver(circle(), Operator::wave(1));
  solver.set_initial_values("u = sin(x)");
  solver.step(1);
  solver.add_source("t");
  solver.step(1);
  expect_field(circle(), solver.values(),
               [](const Point &x) { return sin(x[0]) * cos(2.) + 2. / 3; });
  solver.set_initial_values(std::vector<double>(16), 0, 1);
  EXPECT_EQ(solver.step(1), 3);
  expect_field(circle(), solver.values(),
               [](const Point &x) { return sin(x[0]) * cos(2.) * cos(1.) + 2. / 3 + 7. / 6; });
}

TEST(Solver, WarnsOfAnIllPosedEquationAndOfACoarseGrid)
{
  const tgm::SolverReport backward = Solver(circle(), Operator::diffusion(-1)).report();
  EXPECT_EQ(backward.growth_rate, 64);
  EXPECT_NE(backward.warnings.at(0).find("ill-posed"), std::string::npos);

  Solver solver(circle(), Operator::diffusion(1));
  solver.add_source("u^2");
  solver.set_initial_values("u = sin(x)");
  EXPECT_TRUE(solver.report().warnings.empty());
  solver.set_initial_values("u = 50*sin(7*x)");
  for (int n = 0; n < 10; ++n)
    solver.step(1e-3);
  EXPECT_NE(solver.report().warnings.at(0).find("coarse"), std::string::npos);
}

TEST(Solver, WarnsOfValuesAndSourcesThatDoNotSuitTheBoundary)
{
  const auto expect_warning = [](Solver &solver, const std::string &words)
  {
    for (int n = 0; n < 5; ++n, solver.step(0.1))
    {
      int n_told = 0;
      for (const std::string &warning : solver.report().warnings)
        n_told += warning.find(words) != std::string::npos ? 1 : 0;
      EXPECT_EQ(n_told, 1) << words << ", step " << n;
    }
  };
  Solver ring(circle(), Operator::diffusion(1));
  ring.set_initial_values("u = x");
  ring.add_source("t");
  expect_warning(ring, "periodic edge");
  Solver rod(tgm::Grid({{17, 0, 1, tgm::Boundary::neumann}}), Operator::diffusion(1));
  rod.add_source("lap(max(x, 0.5)^2)");
  expect_warning(rod, "kink");
}

TEST(Solver, NamesACoefficientThatIsNotFinite)
{
  try
  {
    const Solver solver(circle(), Operator::diffusion(NAN));
    ADD_FAILURE();
  }
  catch (const InputError &error)
  {
    EXPECT_PRED_FORMAT2(testing::IsSubstring, "diffusivity must be finite", error.what());
  }
}

TEST(Solver, ReportsBlowUpAndThenTakesNewValues)
{
  Solver solver(circle(), Operator::general("dt(u) - 100*u"));
  solver.set_initial_values("u = 1e300");
  EXPECT_THROW(solver.step(1), tgm::RunError);
  EXPECT_THROW(solver.values(), tgm::RunError);
  solver.set_initial_values("u = 1");
  solver.step(0.01);
  EXPECT_NEAR(solver.values()[0], exp(1.), 1e-13);
}
} // namespace
