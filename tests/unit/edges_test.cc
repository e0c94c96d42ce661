#include "checks/checks.h"

#include <gtest/gtest.h>

#include <cmath>

namespace tgm
{
namespace
{
// On the unit box, with data `wave`, `ramp` and `hiss` in one dimension.
Findings faults(Boundary boundary, unsigned dimension, const std::string &initial,
                const std::string &source = "0")
{
  const Grid grid(std::vector<Axis>(dimension, {256, 0, 1, boundary}));
  Scope scope;
  scope.dimension = dimension;
  define_fields("u", scope);
  const auto add_data = [&](const char *name, double (*function)(double))
  {
    GridData data{name, false, Array<double>(256)};
    for (std::size_t j = 0; j < data.values.size(); ++j)
      data.values[j] = function(grid.axis(0).coordinate(j));
    scope.data[name] = grid_data(data);
  };
  add_data("wave", [](double x) { return std::sin(20 * pi * x); });
  add_data("ramp", [](double x) { return x; });
  add_data("hiss", [](double x) { return std::sin(1e6 * x * x + 1); });
  Problem problem = problem_of(diffusion_operator(constant(1), scope), grid, scope);
  problem.source = parse_source(source, problem.fields, scope);
  problem.initial = parse_initial_values("u = " + initial, problem.fields, scope);
  return find_edge_faults(problem);
}

TEST(Edges, JumpsAreFound)
{
  for (const char *text : {"x", "300 + x", "sin(3*x)", "x - floor(x)", "exp(-400*x^2)", "x < 0.3",
                           "tanh(50*(x - 0.5)) + noise(1)/100", "ramp", "wave + x*9"})
    EXPECT_EQ(faults(Boundary::periodic, 1, text).size(), 1U) << text;
  const auto found = faults(Boundary::periodic, 3, "0", "sin(pi*x)*exp(-z*t)*sin(pi*t)");
  ASSERT_EQ(found.size(), 1U);
  EXPECT_STREQ(found[0].part.key, part::source.key);
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "periodic edge in z", found[0].text);
  EXPECT_EQ(faults(Boundary::periodic, 1, "sin(2*pi*x)", "-u*dx(u) - u^3 + x").size(), 1U);
}

TEST(Edges, ValuesOnDirichletWallsAreFound)
{
  for (const char *text : {"1", "cos(pi*x)", "x", "ramp"})
  {
    EXPECT_EQ(faults(Boundary::dirichlet, 1, text).size(), 1U) << text;
    EXPECT_TRUE(faults(Boundary::neumann, 1, text).empty()) << text;
  }
  EXPECT_EQ(faults(Boundary::dirichlet, 2, "0", "sin(pi*x)*t + u").size(), 1U);
}

TEST(Edges, SmoothDecayedAndNoisyFunctionsPass)
{
  for (const Boundary boundary : {Boundary::periodic, Boundary::dirichlet})
  {
    for (const char *text : {"sin(254*pi*x)", "sqrt(x)*(1 - x)", "sech(20*(x - 0.4))", "noise(3)",
                             "x*noise(3)", "sin(x)^2 + cos(x)^2 - 1", "wave", "hiss", "ramp - x",
                             "abs(x - 0.5) < 0.2", "dx(exp(-99*(x - 0.5)^2))"})
      EXPECT_TRUE(faults(boundary, 1, text).empty()) << text;
    EXPECT_TRUE(
      faults(boundary, 3, "exp(-9000*((x - 0.04)^2 + (y - 0.52)^2 + (z - 0.3)^2))").empty());
    for (const char *text : {"cos(u) - 1", "x^2*u", "exp(-400*(x - 0.3 - 0.4*t)^2)"})
      EXPECT_TRUE(faults(boundary, 1, "exp(-99*(x - 0.5)^2)", text).empty()) << text;
  }
}
} // namespace
} // namespace tgm
