#include "base/parallel.h"

#include <tgm/solver.h>

#include <gtest/gtest.h>

#include <cmath>
#include <future>

namespace tgm
{
namespace
{
// u = exp(-t) sin(x) cos(y), on a grid large enough for threads. Returns the largest error.
double solve(std::size_t points)
{
  const double length = 2 * std::acos(-1.);
  const Grid grid({{points, 0, length}, {points + 16, 0, length}});
  Solver::Options options;
  options.n_threads = 3;
  Solver solver(grid, Operator::diffusion(1), options);
  solver.add_source("u + u^2 - (exp(-t)*sin(x)*cos(y))^2");
  solver.set_initial_values("u = sin(x)*cos(y)");
  for (int step = 0; step < 3; ++step)
    solver.step(0.01);
  const std::vector<double> values = solver.values();
  double error = 0;
  for (std::size_t k = 0; k < grid.size(); ++k)
  {
    const Point p = grid.point(k);
    error =
      std::max(error, std::abs(values[k] - std::exp(-0.03) * std::sin(p[0]) * std::cos(p[1])));
  }
  return error;
}

TEST(Concurrency, EachPartRunsOnceWhicheverThreadTakesIt)
{
  std::vector<unsigned> counts(7, 0);
  constexpr unsigned n_rounds = 3000;
  for (unsigned round = 0; round < n_rounds; ++round)
    parallel_for(2 + round % 6, counts.size(), 1000000,
                 [&](std::size_t begin, std::size_t end, unsigned /*worker*/)
                 {
                   for (std::size_t k = begin; k < end; ++k)
                     ++counts[k];
                 });
  EXPECT_EQ(counts, std::vector<unsigned>(7, n_rounds));

  const auto fail_last = [](std::size_t /*begin*/, std::size_t /*end*/, unsigned worker)
  {
    if (worker == 3)
      throw RunError("The last part failed.");
  };
  EXPECT_THROW(parallel_for(4, 4, 1000000, fail_last), RunError);
}

TEST(Concurrency, SolversAreBuiltAndSteppedAtOnceInDifferentThreads)
{
  auto first = std::async(std::launch::async, solve, 256);
  auto second = std::async(std::launch::async, solve, 240);
  EXPECT_LT(first.get(), 1e-9);
  EXPECT_LT(second.get(), 1e-9);
}
} // namespace
} // namespace tgm
