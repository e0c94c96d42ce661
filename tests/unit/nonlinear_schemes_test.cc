#include "simulation.h"

#include <gtest/gtest.h>

namespace tgm::test
{
namespace
{
struct SchemeOrder
{
  const char *name;
  int order;
};

using Density = std::function<double(Complex u, Complex slope)>;

class NonlinearScheme : public testing::TestWithParam<SchemeOrder>
{
protected:
  static Settings scheme()
  {
    TgmOptions options;
    options.nonlinear_scheme = GetParam().name;
    return tgm_with(options);
  }

  static void expect_order(const Problem &problem, const ClosedForm &solution, unsigned n_steps)
  {
    const auto error = [&](unsigned n)
    { return relative_error(solve(problem, scheme(), n), on_grid(problem, solution)); };
    EXPECT_NEAR(std::log2(error(n_steps) / error(2 * n_steps)), GetParam().order, .3);
  }

  // Each invariant must drift about as little as the solution errs, under a bound that falls with
  // the scheme's order.
  static void expect_invariants(const Problem &problem, unsigned n_steps,
                                const std::vector<Density> &densities)
  {
    const double error =
      relative_error(solve(problem, scheme(), n_steps), solve(problem, scheme(), 2 * n_steps));
    for (const Density &density : densities)
      for (const unsigned refinement : {1, 2, 4})
        EXPECT_LT(largest_drift(problem, refinement * n_steps, density),
                  10 * error / std::pow(refinement, GetParam().order) + 1e-13);
  }

private:
  static double largest_drift(const Problem &problem, unsigned n_steps, const Density &density)
  {
    const double step = problem.end_time / n_steps;
    const auto integrator = start(problem, scheme(), {1, step});
    const auto now = [&] { return mean(problem, read(*integrator, integrator->time()), density); };
    const double before = now();
    double drift = 0;
    for (unsigned n = 1; n <= n_steps; ++n)
    {
      integrator->advance({step, n * step});
      if (n % (n_steps / 20) == 0)
        drift = std::max(drift, std::abs(now() / before - 1));
    }
    return drift;
  }

  // On an odd number of periodic points, where the derivative's weights are cosecants.
  static double mean(const Problem &problem, const Array<double> &values, const Density &density)
  {
    const std::size_t n = problem.grid.size();
    const Axis &axis = problem.grid.axis(0);
    const auto u = [&](std::size_t j)
    { return problem.complex ? Complex(values[2 * j], values[2 * j + 1]) : values[j]; };
    double sum = 0;
    for (std::size_t j = 0; j < n; ++j)
    {
      Complex slope = 0;
      for (std::size_t m = 1; m < n; ++m)
        slope += u((j + m) % n) * (m % 2 == 1 ? pi : -pi) /
                 std::sin(pi * static_cast<double>(m) / static_cast<double>(n));
      sum += density(u(j), slope / (axis.upper - axis.lower));
    }
    return sum / static_cast<double>(n);
  }
};

// By the Cole-Hopf transform. The fastest mode decays by over e^-200 in a step.
TEST_P(NonlinearScheme, HasItsOrderOnStiffBurgers)
{
  const Problem problem =
    make_problem({circle(512)}, "dt(u) - lap(u)", "-dx(u^2)/2", "u = 2*sin(x)/(1.5 + cos(x))", 1);
  const auto solution = [](double x, double, double)
  { return 2 * std::sin(x) / (1.5 * std::exp(1.) + std::cos(x)); };
  expect_order(problem, solution, 32);
}

// On a current, which keeps the errors of order five above rounding. The fastest mode turns by
// several radians in a step.
TEST_P(NonlinearScheme, HasItsOrderOnAKortewegDeVriesSoliton)
{
  const Problem problem = make_problem({{384, -36, 54}}, "dt(u) + 8*dx(u) + dx(u,3)", "-3*dx(u^2)",
                                       "u = sech(x/2)^2/2", 2);
  const auto solution = [](double x, double, double)
  { return .5 / std::pow(std::cosh((x - 18) / 2), 2); };
  expect_order(problem, solution, 320);
}

TEST_P(NonlinearScheme, HasItsOrderOnASchroedingerSoliton)
{
  const Problem problem =
    make_problem({{512, -32, 32}}, "i*dt(u) + lap(u)/2", "-abs(u)^2*u", "u = sech(x)*exp(i*x)", 1);
  const auto solution = [](double x, double, double)
  { return std::polar(1 / std::cosh(x - 1), x); };
  expect_order(problem, solution, 40);
}

TEST_P(NonlinearScheme, HoldsTheInvariantsOfKortewegDeVries)
{
  const Problem problem =
    make_problem({{65, 0, 20}}, "dt(u) + dx(u,3)", "-3*dx(u^2)", "u = exp(cos(pi*x/10))/4", 2);
  expect_invariants(
    problem, 200,
    {[](Complex u, Complex) { return u.real(); }, [](Complex u, Complex) { return std::norm(u); },
     [](Complex u, Complex slope) { return std::norm(slope) / 2 - std::pow(u.real(), 3); }});
}

TEST_P(NonlinearScheme, HoldsTheInvariantsOfSchroedinger)
{
  const Problem problem = make_problem({circle(65)}, "i*dt(u) + lap(u)/2", "-abs(u)^2*u",
                                       "u = exp(i*x)*(1 + cos(x)/2)/2", 2);
  expect_invariants(problem, 40,
                    {[](Complex u, Complex) { return std::norm(u); },
                     [](Complex u, Complex slope) { return (std::conj(u) * slope).imag(); },
                     [](Complex u, Complex slope)
                     { return std::norm(slope) - std::pow(std::norm(u), 2); }});
}

std::ostream &operator<<(std::ostream &out, const SchemeOrder &scheme)
{
  return out << scheme.name;
}

INSTANTIATE_TEST_SUITE_P(Each, NonlinearScheme,
                         testing::Values(SchemeOrder{"etd1", 1}, SchemeOrder{"etdrk2", 2},
                                         SchemeOrder{"etdrk4", 4}, SchemeOrder{"krogstad", 4},
                                         SchemeOrder{"hochbruck-ostermann", 4},
                                         SchemeOrder{"luan-ostermann", 5}));
} // namespace
} // namespace tgm::test
