#include "simulation.h"

#include <gtest/gtest.h>

#include <numeric>

namespace tgm::test
{
namespace
{
// Of du/dt = source, from one short Euler step.
double error_of_rate(const Axis &axis, const std::string &source, const std::string &initial,
                     const ClosedForm &rate)
{
  const Problem problem = make_problem({axis}, "dt(u)", source, initial, 1e-7);
  const auto euler = start(problem, tgm_with({{}, 1, "etd1"}), {1, 1e-7});
  const Array<double> before = read(*euler, 0);
  Array<double> change = read(*euler, 1e-7);
  for (std::size_t k = 0; k < change.size(); ++k)
    change[k] = (change[k] - before[k]) / 1e-7;
  return relative_error(change, on_grid(problem, rate));
}

bool keeps_derivative(const std::string &text)
{
  return holds(analyse(make_problem({{32, -1, 1}}, "dt(u)", text, "", 1)).source[0],
               Op::derivative);
}

bool has_impulse(const std::string &source, const std::string &initial = "")
try
{
  const StateEquation problem = analyse(make_problem({{32, -1, 1}}, "dt(u,2)", source, initial, 1));
  return false;
}
catch (const ProblemError &error)
{
  return error.text.find("impulse") != std::string::npos;
}

TEST(KnownDerivatives, NeedNoPeriod)
{
  const Axis axis{16, -2, 3};
  EXPECT_LT(error_of_rate(axis, "dx(tanh(x))", "",
                          [](double x, double, double) { return std::pow(std::cosh(x), -2); }),
            1e-14);
  EXPECT_LT(error_of_rate(axis, "dx(exp(i*x)*x, 2)", "",
                          [](double x, double, double)
                          { return Complex(-x, 2) * std::polar(1., x); }),
            1e-14);
  EXPECT_LT(
    error_of_rate(axis, "lap(u + x^3)", "u = 1", [](double x, double, double) { return 6 * x; }),
    1e-8);
}

TEST(KnownDerivatives, OnlyOfSmoothFunctions)
{
  for (const char *text : {"dx(sqrt(1 + x^2))", "dx(abs(x + 2))", "dx(1/(x^2 - x + 1))",
                           "dx(x*(t > 0.5))", "dx(log(2 + sin(x - t)), 3)", "dx(tan(x))"})
    EXPECT_FALSE(keeps_derivative(text)) << text;
  for (const char *text :
       {"dx(abs(x))", "dx(sqrt(x^2), 2)", "dx(x > t)", "dx(max(x, 0))", "dx(atan(1/(x - 0.01)))",
        "dx(x*noise(1))", "dx(floor(3*x))", "dx(atan2(x, -1))", "dx(sech(900*x))"})
    EXPECT_TRUE(keeps_derivative(text)) << text;
}

TEST(Impulses, AreRefused)
{
  for (const char *text :
       {"dt(t > 0.5)", "dt(sign(sin(9*t))*x)", "dt(abs(t - 0.3), 2)",
        "dt(if(abs(t - 0.4) < 1e-6, 1, 0))", "dt(x < t)", "dt(floor(3*t))", "dt(sign(u - 2))"})
    EXPECT_TRUE(has_impulse(text)) << text;
  EXPECT_TRUE(has_impulse("0", "dt(u) = dt(x < t + 0.1)"));
}

TEST(Impulses, NeedAJumpWithinTheRun)
{
  for (const char *text : {"dt(t > 2)", "dt(if(t > 0.5, sin(t - 0.5), 0))", "dt(abs(t - 0.3))",
                           "dt((x > 0)*sin(t))", "dt(max(t - 0.5, 0)^2, 2)", "dt(if(u > 0, u, 0))"})
    EXPECT_FALSE(has_impulse(text)) << text;
  EXPECT_FALSE(has_impulse("0", "dt(u) = dt(t > 0.5)"));
}

TEST(WallFluxes, AreDifferentiatedAsProducts)
{
  const Axis neumann{33, 0, pi, Boundary::neumann};
  EXPECT_LT(error_of_rate(neumann, "dx(sin(x)*u)", "u = cos(x)",
                          [](double x, double, double) { return std::cos(2 * x); }),
            1e-8);
  EXPECT_LT(error_of_rate(neumann, "lap(u*x^2)", "u = cos(x)",
                          [](double x, double, double)
                          { return (2 - x * x) * std::cos(x) - 4 * x * std::sin(x); }),
            1e-8);
  EXPECT_LT(error_of_rate({33, 0, pi, Boundary::dirichlet}, "dx(sin(x)*u)", "u = sin(x)",
                          [](double x, double, double) { return std::sin(2 * x); }),
            1e-8);
}

TEST(WallFluxes, KeepTheMassIfTheyVanishOnTheWalls)
{
  for (const char *flux : {"x*u*(1 - x)", "sin(pi*x)^2*u", "x*(1 - x)*(u^2 + dx(u)/9)*cos(t)"})
  {
    const Array<double> u =
      solve(make_problem({{33, 0, 1, Boundary::neumann}}, "dt(u) - lap(u)/9",
                         std::string("dx(") + flux + ")", "u = 2 + cos(pi*x)", 1),
            tgm_with(), 200);
    const double sum = std::accumulate(u.begin(), u.end(), -(u.front() + u.back()) / 2);
    EXPECT_NEAR(sum / 32, 2, 1e-13) << flux;
  }
}

TEST(RealFields, AreThoseThatNothingComplexReaches)
{
  const auto stay_real = [](const std::string &source, const std::string &initial = "")
  {
    const StateEquation problem =
      analyse(make_problem({circle(8)}, "dt(u) - lap(u); dt(v) + dx(u); i*dt(a) + lap(a)", source,
                           initial, 1, "u, v, a"));
    return int(problem.fields[0].stays_real) + int(problem.fields[1].stays_real);
  };
  EXPECT_EQ(stay_real("dx(abs(a)^2) - u*v + sqrt(1 + u^2); 0; u*a"), 2);
  EXPECT_EQ(stay_real("u^2; a; 0"), 1);
  EXPECT_EQ(stay_real("sqrt(u); 0; 0"), 0);
  EXPECT_EQ(stay_real("0", "u = exp(i*x)"), 0);
}

TEST(RealFields, FollowTheRealEquationThroughChaos)
{
  const auto solved = [](const std::string &left, const std::string &source, const char *fields)
  {
    return solve(make_problem({{64, 0, 22}}, left, source, "u = cos(pi*x/11) + sin(pi*x/5.5 + 1)",
                              200, fields),
                 tgm_with(), 1000);
  };
  const std::string left = "dt(u) + lap(u) + lap(lap(u))";
  const Array<double> real = solved(left, "-u*dx(u)", "u");
  const Array<double> mixed = solved(left + "; i*dt(a) + lap(a)", "-u*dx(u); u*a", "u, a");
  for (std::size_t k = 0; k < real.size(); ++k)
  {
    ASSERT_NEAR(mixed[2 * k], real[k], 1e-6);
    ASSERT_EQ(mixed[2 * k + 1], 0);
  }
}
} // namespace
} // namespace tgm::test
