#include "closed_form.h"

#include <tgm/solver.h>

#include <cmath>

namespace
{
using std::cos, std::exp, std::sin;
using tgm::Boundary, tgm::Operator, tgm::Point, tgm::Solver;

TEST(SolverModel, FindsThePressureOfAVortex)
{
  const tgm::Axis axis{16, 0, 2 * std::acos(-1.)};
  const tgm::Grid grid({axis, axis});
  Solver::Options options;
  options.fields = "u, v, p";
  options.definitions = "adv(f) = u*dx(f) + v*dy(f)";
  Solver solver(grid,
                Operator::general("dt(u) - lap(u) + dx(p); dt(v) - lap(v) + dy(p); dx(u) + dy(v)"),
                options);
  solver.add_source("-adv(u); -adv(v); 0");
  solver.set_initial_values("u = sin(x)*cos(y); v = -cos(x)*sin(y)");
  solver.step(0.25);
  solver.step(0.25);
  expect_field(
    grid, solver.values(), [](const Point &r) { return sin(r[0]) * cos(r[1]) * exp(-1); }, 1e-13);
  expect_field(
    grid, solver.values(2),
    [](const Point &r) { return (cos(2 * r[0]) + cos(2 * r[1])) / 4 * exp(-2); }, 1e-13);
  EXPECT_TRUE(solver.report().warnings.empty());
  EXPECT_THROW(solver.set_initial_values(std::vector<double>(grid.size()), 2), tgm::InputError);
}

TEST(SolverModel, TakesSymbolsAndMeans)
{
  Solver solver(circle(), Operator::general("dt(u) + fourier(u, sqrt(k))"));
  solver.add_source("-mean(u)");
  solver.set_initial_values("u = 1 + cos(4*x)");
  for (int n = 0; n < 50; ++n)
    solver.step(0.02);
  expect_field(
    circle(), solver.values(), [](const Point &r) { return exp(-1) + cos(4 * r[0]) * exp(-2); },
    1e-8);
}

TEST(SolverModel, FollowsWallValuesAndStartsAgainFromTheWholeField)
{
  const tgm::Grid rod({{33, 0, 1, Boundary::dirichlet}});
  Solver::Options options;
  options.walls.lower_x = "u = exp(-t)";
  options.walls.upper_x = "dx(u) = -sin(1)*exp(-t)";
  Solver solver(rod, Operator::diffusion(1), options);
  solver.set_initial_values("u = cos(x)");
  solver.step(0.5);
  solver.set_initial_values(solver.values());
  solver.step(0.5);
  expect_field(
    rod, solver.values(), [](const Point &r) { return cos(r[0]) * exp(-1); }, 1e-7);
}

TEST(SolverModel, ShowsACallbackTheWholeField)
{
  const tgm::Grid rod({{17, 0, 1, Boundary::dirichlet}});
  Solver::Options options;
  options.walls.upper_x = "u = 1";
  Solver solver(rod, Operator::diffusion(1), options);
  solver.set_initial_values("u = x");
  solver.add_nonlinear_source(
    [&](Solver::Stage &stage)
    {
      for (std::size_t k = 0; k < stage.size(); ++k)
        stage.source()[k] += rod.point(k)[0] - stage.values()[k];
    });
  solver.step(0.5);
  expect_field(
    rod, solver.values(), [](const Point &r) { return r[0]; }, 1e-13);
}

TEST(SolverModel, RefusesConditionsOnAPeriodicAxis)
{
  Solver::Options options;
  options.walls.lower_x = "u = 1";
  EXPECT_THROW(Solver(circle(), Operator::diffusion(1), options), tgm::InputError);
}
} // namespace
