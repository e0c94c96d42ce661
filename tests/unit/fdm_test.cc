#include "simulation.h"

#include <gtest/gtest.h>

namespace tgm::test
{
TEST(Fdm, NamesTheSchemeThatApplies)
{
  for (const auto &[left, source, scheme] : std::vector<std::array<std::string, 3>>{
         {"dt(u) - lap(u); dt(v) - 2*lap(v)", "u*v; -u*v", "forward Euler"},
         {"dt(u) - lap(u) + v; dt(v) - u", "", "classical RK4"},
         {"dt(u,2) + dx(u,4); dt(v,2) - dx(u) + v", "sin(v); 0", "leapfrog"},
         {"dt(u,2) + dt(u); dt(v,2)", "", "classical RK4"},
         {"dt(u,2); dt(v,2)", "dt(v); 0", "classical RK4"}})
  {
    const auto integrator =
      make_fdm(CompiledProblem(make_problem({circle(8)}, left, source, "", 1, "u, v")), {});
    EXPECT_EQ(integrator->description().at(0).rfind(scheme, 0), 0U) << left;
  }
}

TEST(Fdm, LeapfrogEqualsALoopOverThePoints)
{
  constexpr std::size_t n = 12;
  constexpr unsigned n_steps = 20;
  constexpr double h = 1. / n_steps;
  constexpr double dx = 2 * pi / n;
  const Problem problem = make_problem({circle(n)}, "dt(u,2) - lap(u) + 2*u", "t*cos(x) - sin(u)",
                                       "u = exp(sin(x)); dt(u) = cos(2*x)", 1);
  Array<double> u =
    on_grid(problem, [](double x, double, double) { return std::exp(std::sin(x)); });
  Array<double> v = on_grid(problem, [](double x, double, double) { return std::cos(2 * x); });
  const auto kick = [&](double t)
  {
    for (std::size_t j = 0; j < n; ++j)
      v[j] += h / 2 *
              ((u[(j + 1) % n] - 2 * u[j] + u[(j + n - 1) % n]) / (dx * dx) - 2 * u[j] +
               t * std::cos(dx * static_cast<double>(j)) - std::sin(u[j]));
  };
  for (unsigned step = 0; step < n_steps; ++step)
  {
    kick(step * h);
    for (std::size_t j = 0; j < n; ++j)
      u[j] += h * v[j];
    kick((step + 1) * h);
  }
  EXPECT_LT(relative_error(solve(problem, make_fdm, n_steps), u), 1e-13);
  EXPECT_LT(relative_error(solve(problem, make_fdm, n_steps, 1), v), 1e-13);
  EXPECT_NEAR(make_fdm(CompiledProblem(problem), {})->stability_limit(),
              2 / std::sqrt(4 / (dx * dx) + 2), 1e-12);
}
} // namespace tgm::test
