#include "closed_form.h"

#include <tgm/solver.h>

#include <cmath>

namespace
{
using std::cos, std::exp, std::sin;
using tgm::Operator, tgm::Point, tgm::Solver;

void run(Solver &solver, unsigned n_steps)
{
  for (unsigned n = 0; n < n_steps; ++n)
    solver.step(1. / n_steps);
}

void add_square(Solver::Stage &stage)
{
  const double *u = stage.values();
  double *source = stage.source();
  for (std::size_t i = 0; i < stage.size(); ++i)
    source[i] += u[i] * u[i];
}

/// The error of u' = u^2 - u from u = 1/2, at t = 1.
double logistic_error(const Solver::Options &options, unsigned n_steps, bool as_text)
{
  Solver solver(circle(), Operator::general("dt(u) + u"), options);
  solver.set_initial_values("u = 0.5");
  if (as_text)
    solver.add_source("u^2");
  else
    solver.add_nonlinear_source(add_square);
  run(solver, n_steps);
  return std::abs(solver.values()[3] - 1 / (1 + exp(1.)));
}

TEST(SemilinearSolver, HasTheOrderOfTheChosenMethod)
{
  const std::vector<std::tuple<std::string, std::string, int>> methods = {
    {"tgm", "etd1", 1},   {"tgm", "etdrk2", 2}, {"tgm", "etdrk4", 4},
    {"fdm", "etdrk4", 1}, {"rk4", "etd1", 4},   {"crank-nicolson", "etdrk4", 2}};
  for (const auto &[integrator, scheme, order] : methods)
    for (const bool as_text : {false, true})
    {
      Solver::Options options;
      options.integrator = integrator;
      options.nonlinear_scheme = scheme;
      EXPECT_NEAR(
        std::log2(logistic_error(options, 32, as_text) / logistic_error(options, 64, as_text)),
        order, 0.2)
        << integrator << ", " << scheme;
    }
}

TEST(SemilinearSolver, MeetsATolerance)
{
  Solver::Options options;
  options.end_time = 1;
  options.tolerance = 1e-9;
  EXPECT_LT(logistic_error(options, 1, false), 1e-9);
  EXPECT_LT(logistic_error(options, 1, true), 1e-9);
}

// The solution is p = sin(x) cos(t), q = sin(x) sin(t).
TEST(SemilinearSolver, SumsCallbacksAndTextsInASystemBetweenWalls)
{
  const tgm::Grid grid({{17, 0, M_PI, tgm::Boundary::dirichlet}});
  Solver::Options options;
  options.fields = "p, q";
  Solver solver(grid, Operator::general("dt(p,2) - lap(p); dt(q)"), options);
  solver.set_initial_values("p = sin(x)");
  solver.add_source("q^3; sin(x)*cos(t)");
  solver.add_nonlinear_source(
    [](Solver::Stage &stage)
    {
      for (std::size_t i = 0; i < stage.size(); ++i)
        stage.source(0)[i] += std::pow(stage.values(0, 1)[i], 3);
    });
  solver.add_nonlinear_source(
    [&](Solver::Stage &stage)
    {
      for (std::size_t i = 0; i < stage.size(); ++i)
        stage.source(1)[i] += stage.values(1)[i] - sin(grid.point(i)[0]) * sin(stage.time());
    });
  run(solver, 400);
  expect_field(grid, solver.values(0), [](const Point &x) { return sin(x[0]) * cos(1.); });
  expect_field(grid, solver.values(1), [](const Point &x) { return sin(x[0]) * sin(1.); });
}

// One Euler step. On 16 points, the harmonic 10 in cos(5x)^2 passes for 6.
TEST(SemilinearSolver, RemovesAliases)
{
  for (const std::string dealiasing : {"none", "two-thirds", "padding"})
    for (const bool as_text : {false, true})
    {
      Solver::Options options;
      options.nonlinear_scheme = "etd1";
      options.dealiasing = dealiasing;
      Solver solver(circle(), Operator::diffusion(0), options);
      solver.set_initial_values("u = cos(5*x)");
      if (as_text)
        solver.add_source("u^2");
      else
        solver.add_nonlinear_source(add_square);
      if (dealiasing == "padding" && !as_text)
      {
        EXPECT_THROW(solver.step(1), tgm::InputError);
        continue;
      }
      solver.step(1);
      expect_field(circle(), solver.values(),
                   [&](const Point &x) {
                     return cos(5 * x[0]) + 0.5 + (dealiasing == "none" ? cos(6 * x[0]) / 2 : 0);
                   });
    }
}

TEST(SemilinearSolver, GoesOnAfterACallbackHasThrown)
{
  for (const double tolerance : {0., 1e-12})
  {
    Solver::Options options;
    options.end_time = 1;
    options.tolerance = tolerance;
    Solver solver(circle(), Operator::general("dt(u) + u"), options);
    solver.set_initial_values("u = 0.5");
    solver.add_nonlinear_source(add_square);
    solver.add_nonlinear_source(
      [n_calls = 0](Solver::Stage &stage) mutable
      {
        if (++n_calls == 3)
          stage.values(1);
      });
    EXPECT_THROW(solver.step(0.01), tgm::InputError);
    run(solver, 100);
    EXPECT_EQ(solver.time(), 1);
    EXPECT_NEAR(solver.values()[0], 1 / (1 + exp(1.)), 1e-10);
  }
}
} // namespace
