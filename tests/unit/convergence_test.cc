#include "simulation.h"

#include <gtest/gtest.h>

namespace tgm::test
{
namespace
{
// Each source below is made for the solution u = sin(x) cos(3t).
double observed_order(const Problem &problem, const Settings &settings, unsigned n_steps)
{
  const Array<double> exact = on_grid(problem, [&](double x, double, double)
                                      { return std::sin(x) * std::cos(3 * problem.end_time); });
  return std::log2(relative_error(solve(problem, settings, n_steps), exact) /
                   relative_error(solve(problem, settings, 2 * n_steps), exact));
}

std::vector<Problem> linear_problems()
{
  return {
    make_problem({circle(8)}, "dt(u,2) - lap(u)", "-8*sin(x)*cos(3*t)", "u = sin(x)", 2),
    make_problem({circle(8)}, "dt(u) - lap(u)", "sin(x)*(cos(3*t) - 3*sin(3*t))", "u = sin(x)", 2)};
}

Problem nonlinear_problem()
{
  return make_problem({circle(8)}, "dt(u) - lap(u)",
                      "u^2 - (sin(x)*cos(3*t))^2 + sin(x)*(cos(3*t) - 3*sin(3*t))", "u = sin(x)",
                      1);
}

TEST(Convergence, GaussRulesHaveTwiceTheirNodesAsOrder)
{
  for (const Problem &problem : linear_problems())
  {
    EXPECT_NEAR(observed_order(problem, tgm_with(SourceRule::midpoint), 20), 2, .05);
    for (unsigned n_nodes = 1; n_nodes <= 4; ++n_nodes)
      EXPECT_NEAR(observed_order(problem, tgm_with(SourceRule::gauss, n_nodes), 32 / n_nodes),
                  2 * n_nodes, .2);
  }
}

TEST(Convergence, ClassicalSchemesHaveTheirOrders)
{
  std::vector<Problem> problems = linear_problems();
  problems.push_back(nonlinear_problem());
  for (const Problem &problem : problems)
  {
    EXPECT_NEAR(observed_order(problem, {rk4_method()}, 100), 4, .2);
    EXPECT_NEAR(observed_order(problem, {crank_nicolson_method()}, 100), 2, .1);
  }
}

TEST(Convergence, ExponentialSchemesHaveTheirOrders)
{
  const std::map<std::string, int> orders = {{"etd1", 1},     {"etdrk2", 2},
                                             {"etdrk4", 4},   {"hochbruck-ostermann", 4},
                                             {"krogstad", 4}, {"luan-ostermann", 5}};
  for (const std::string &name : exponential_scheme_names())
  {
    TgmOptions options;
    options.nonlinear_scheme = name;
    EXPECT_NEAR(observed_order(nonlinear_problem(), tgm_with(options), 40), orders.at(name), .25)
      << name;
  }
}
} // namespace
} // namespace tgm::test
