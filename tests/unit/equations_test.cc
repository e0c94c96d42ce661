#include "simulation.h"

#include <tgm/exceptions.h>

#include <gtest/gtest.h>

namespace tgm::test
{
namespace
{
using std::cos;
using std::exp;
using std::sin;

void expect_solution(const Problem &problem, const ClosedForm &solution, unsigned n_steps = 3,
                     unsigned component = 0, double tolerance = 1e-12)
{
  EXPECT_LT(
    relative_error(solve(problem, tgm_with(), n_steps, component), on_grid(problem, solution)),
    tolerance);
}

TEST(Equations, MeanModeOfAWave)
{
  expect_solution(make_problem({circle(1)}, "dt(u,2)/4 - lap(u)", "t", "u = 1; dt(u) = 2", 3),
                  [](double, double, double) { return 1 + 2 * 3 + 4 * 27. / 6; });
}

TEST(Equations, NyquistModeFeelsEvenDerivativesOnly)
{
  const auto nyquist = [](double amplitude)
  { return [=](double x, double, double) { return amplitude * cos(4 * x); }; };
  const auto problem = [](const std::string &left_hand_side)
  { return make_problem({circle(8)}, left_hand_side, "0", "u = cos(4*x)", 1e-3); };
  expect_solution(problem("dt(u,2) - lap(u)"), nyquist(cos(4e-3)));
  expect_solution(problem("dt(u) + dx(u,3)"), nyquist(1));
  expect_solution(problem("dt(u) - dx(dx(u,3),3)"), nyquist(exp(-4.096)));
}

TEST(Equations, ResonanceGrowsLinearly)
{
  expect_solution(
    make_problem({circle(9)}, "dt(u,2) - lap(u)", "sin(2*x)*cos(2*t)", "", 50),
    [](double x, double, double) { return sin(2 * x) * 50 * sin(100.) / 4; }, 1);
  expect_solution(
    make_problem({circle(9)}, "dt(u) - lap(u)", "sin(x)*t^2*exp(-t)", "", 2),
    [](double x, double, double) { return sin(x) * 8 / 3 * exp(-2.); }, 2);
}

TEST(Equations, TravellingWaveInThreeDimensions)
{
  const Problem problem = make_problem({circle(7), circle(6), circle(5)}, "dt(u,2) - lap(u)", "0",
                                       "u = sin(2*x - y + 2*z); dt(u) = -3*cos(2*x - y + 2*z)", 2);
  expect_solution(problem, [](double x, double y, double z) { return sin(2 * x - y + 2 * z - 6); });
  expect_solution(
    problem, [](double x, double y, double z) { return -3 * cos(2 * x - y + 2 * z - 6); }, 3, 1);
}

// Subsystems that do not act on each other are stepped apart.
TEST(Equations, CouplingInOneDirectionOrPastAField)
{
  const auto expect_fields = [](const std::string &left_hand_side, const std::string &source,
                                const std::array<double, 3> &amplitudes)
  {
    const Problem problem = make_problem({circle(6)}, left_hand_side, source,
                                         "u = sin(x); v = sin(x); w = sin(x)", .5, "u, v, w");
    SCOPED_TRACE(left_hand_side + " = " + source);
    for (unsigned field = 0; field < 3; ++field)
      expect_solution(
        problem, [&](double x, double, double) { return amplitudes[field] * sin(x); }, 3, field);
  };
  const double e = exp(-.5);
  expect_fields("dt(u) - lap(u); dt(v); dt(w) - 2*lap(w)", "0; t*sin(x); 2*sin(x)", {e, 1.125, 1});
  expect_fields("dt(u) - w; dt(v) - lap(v); dt(w)", "0; 0; sin(x)", {1.625, e, 1.5});
  expect_fields("dt(u); dt(v) - lap(v); dt(w) - u", "sin(x); 0; 0", {1.5, e, 1.625});
  // Here only the source couples them.
  expect_fields("dt(u) + dt(w); dt(v); dt(u) - dt(w)", "2*sin(x); 0; 0", {1.5, 1, 1.5});
  expect_fields("dt(u) + dt(w); dt(v); dt(u) - dt(w)", "2*sin(x) + u - w; 0; 0", {1.5, 1, 1.5});
}

TEST(Equations, AdvectionWithDispersion)
{
  expect_solution(
    make_problem({circle(8), circle(9)}, "dt(u) + dx(u,3) + 2*dy(u)", "0", "u = sin(2*x + y)", 1),
    [](double x, double y, double) { return sin(2 * x + y + 6); });
}

TEST(Equations, CriticalDamping)
{
  expect_solution(make_problem({circle(8)}, "dt(u,2) + 2*dt(u) - lap(u)", "0", "u = sin(x)", 2),
                  [](double x, double, double) { return 3 * exp(-2.) * sin(x); });
}

TEST(Equations, ThirdOrderInTime)
{
  expect_solution(make_problem({circle(8)}, "dt(u,3) - dt(lap(u))", "0", "dt(u,2) = sin(2*x)", 2),
                  [](double x, double, double) { return (1 - cos(4.)) / 4 * sin(2 * x); });
}

TEST(Equations, CoupledFields)
{
  expect_solution(
    make_problem({circle(8)}, "dt(p) + dx(v); dt(v) + dx(p)", "0", "p = cos(x)", 2, "p, v"),
    [](double x, double, double) { return sin(x) * sin(2.); }, 3, 1);
}

TEST(Equations, Schroedinger)
{
  expect_solution(make_problem({circle(8)}, "i*dt(u) + lap(u)", "0", "u = exp(-2*i*x)", 1),
                  [](double x, double, double) { return std::polar(1., -2 * x - 4); });
  expect_solution(
    make_problem({circle(8)}, "i*dt(u) + lap(u)", "-abs(u)^2*u", "u = exp(2*i*x)", 1),
    [](double x, double, double) { return std::polar(1., 2 * x - 3); }, 400, 0, 1e-8);
}

TEST(Equations, Walls)
{
  expect_solution(make_problem({{9, 0, pi, Boundary::dirichlet}, {8, 0, pi, Boundary::neumann}},
                               "dt(u) - lap(u)", "sin(x)", "u = sin(2*x)*cos(y)", .5),
                  [](double x, double y, double)
                  { return exp(-2.5) * sin(2 * x) * cos(y) + (1 - exp(-.5)) * sin(x); });
}

// By the Cole-Hopf transform of 2 + exp(-t) cos(x).
TEST(Equations, BurgersBetweenWalls)
{
  for (const char *source : {"-u*dx(u)", "-dx(u^2)/2"})
    expect_solution(
      make_problem({{33, 0, pi, Boundary::dirichlet}}, "dt(u) - lap(u)", source,
                   "u = 2*sin(x)/(2 + cos(x))", 1),
      [](double x, double, double) { return 2 * sin(x) / (2 * exp(1.) + cos(x)); }, 200, 0, 1e-8);
}

TEST(Equations, OperatorsThatAreNonlinearOrChangeInTimeAreRefused)
{
  for (const char *left_hand_side : {"dt(u) - t*lap(u)", "dt(u) + u^2"})
    EXPECT_THROW(solve(make_problem({circle(8)}, left_hand_side, "0", "", 1), tgm_with(), 1),
                 InputError)
      << left_hand_side;
}
} // namespace
} // namespace tgm::test
