// tgm::Solver with whole equations, events and noise.

#include <tgm/solver.h>

#include <gtest/gtest.h>

#include <cmath>
#include <numeric>

namespace tgm
{
namespace
{
Grid ring_of(std::size_t n_points, double length = 2 * std::acos(-1.))
{
  return Grid({{n_points, 0, length}});
}

TEST(WholeEquations, NameTheFieldsAndStabiliseThemselves)
{
  const Grid grid = ring_of(128);
  SolverOptions options;
  options.definitions = "U = (2 + sin(x))*exp(t)";
  Solver solver(grid, Operator::equations("dt(h) = dx(h*dx(h)) + U - dx(U*dx(U))"), options);
  solver.set_initial_values("h = U");
  for (int n = 0; n < 1000; ++n)
    solver.step(1e-3);
  const std::vector<double> values = solver.values();
  for (std::size_t k = 0; k < values.size(); ++k)
    EXPECT_NEAR(values[k], (2 + std::sin(grid.point(k)[0])) * std::exp(1), 1e-5);
}

TEST(WholeEquations, EventsAssignAndStop)
{
  SolverOptions options;
  options.events.at = "0: u = 2; 0.33: u = 2*u";
  options.events.stop_when = "maximum(u) < 0.1";
  Solver solver(ring_of(4), Operator::equations("dt(u) = -u"), options);
  EXPECT_NEAR(solver.values()[0], 2, 1e-15);
  while (!solver.has_stopped())
    solver.step(0.25);
  EXPECT_NEAR(solver.time(), std::log(40), 1e-12);
  EXPECT_THROW(solver.step(0.25), InputError);
  solver.set_initial_values("u = 1");
  solver.step(1);
  EXPECT_NEAR(solver.values()[0], std::exp(-1), 1e-14);
}

TEST(WholeEquations, NoiseGoesOnAfterTheProblemHasChanged)
{
  constexpr std::size_t n = 20000;
  Solver solver(ring_of(n, n), Operator::general("dt(u)"));
  solver.add_source("white(1)");
  for (const double step : {0.5, 0.5, 2.})
  {
    solver.step(step);
    solver.add_source("0");
  }
  const std::vector<double> u = solver.values();
  EXPECT_NEAR(std::inner_product(u.begin(), u.end(), u.begin(), 0.) / n, 3, 0.12);
}
} // namespace
} // namespace tgm
