#include "closed_form.h"

#include <tgm/solver.h>

#include <cmath>

namespace
{
using std::cos, std::exp, std::sin;
using tgm::InputError, tgm::Operator, tgm::Point, tgm::Solver;

TEST(SourceRules, ExactRuleNeedsNoEndTime)
{
  for (const double end_time : {HUGE_VAL, 500., 2.})
  {
    Solver::Options options;
    options.end_time = end_time;
    Solver solver(circle(), Operator::wave(1), options);
    solver.add_source("sin(2*x)*cos(2*t)");
    for (const double dt : {1e-7, 1e-3, 1., 20., 20., 20., 300.})
    {
      const double t = solver.step(dt);
      expect_field(circle(), solver.values(),
                   [t](const Point &x) { return sin(2 * x[0]) * t * sin(2 * t) / 4; });
      EXPECT_EQ(solver.report().source_rule, "exact");
    }
  }
}

// At first the sine's two exponentials would cancel, and later its Taylor series would be far off.
TEST(SourceRules, SlowSineKeepsItsDigitsAtEveryAge)
{
  Solver solver(circle(), Operator::diffusion(1));
  solver.add_source("sin(1e-9*t)");
  for (double dt = 1e-3; dt < 1e9; dt *= 1.5)
  {
    const double t = solver.step(dt);
    EXPECT_NEAR(solver.values()[0] / (2e9 * std::pow(sin(0.5e-9 * t), 2)), 1, 1e-12) << t;
  }
}

TEST(SourceRules, GrowingSourceKeepsItsDigitsAtEveryAge)
{
  Solver solver(circle(), Operator::diffusion(0));
  solver.add_source("exp(sin(x) + t)");
  while (solver.step(25) < 700)
    EXPECT_NEAR(solver.values()[0] / std::expm1(solver.time()), 1, 1e-12) << solver.time();
}

TEST(SourceRules, ReportNamesEachTermsRule)
{
  Solver solver(circle(), Operator::general("dt(u) - lap(u) - 3*u"));
  solver.add_source("sin(x)*cos(t) + cos(x)*tanh(t)");
  const tgm::SolverReport report = solver.report();
  EXPECT_EQ(report.source_rule, "exact+gauss");
  EXPECT_EQ(report.description.at(1), "exact for 'sin(x)*cos(t)'");
  EXPECT_EQ(report.description.at(2), "gauss for 'cos(x)*tanh(t)'");
  EXPECT_EQ(report.growth_rate, 3);
  EXPECT_EQ(report.stability_limit, HUGE_VAL);
}

TEST(SourceRules, ReportQuotesTermsAsWritten)
{
  const auto report = [](const std::string &source)
  {
    Solver solver(circle(), Operator::diffusion(1));
    solver.add_source(source);
    const std::vector<std::string> lines = solver.report().description;
    return std::vector(lines.begin() + 1, lines.end());
  };
  using Lines = std::vector<std::string>;
  EXPECT_EQ(report("exp(sin(x) - t^2)"), Lines{"gauss for 'exp(sin(x) - t^2)'"});
  EXPECT_EQ(report("t*sin(x) + t*cos(x)"), Lines{"exact for 't*sin(x) + t*cos(x)'"});
  EXPECT_EQ(report("sin(x)*(t + tanh(t))"),
            (Lines{"exact for 'sin(x)*t'", "gauss for 'sin(x)*tanh(t)'"}));
}

TEST(SourceRules, ExactRuleRefusesOtherTerms)
{
  Solver::Options options;
  options.source_rule = "exact";
  Solver solver(circle(), Operator::diffusion(1), options);
  solver.add_source("tanh(t)");
  EXPECT_THROW(solver.step(1), InputError);
}

TEST(SourceRules, SampledRulesHaveTheirNodes)
{
  const auto integral_of_fourth_power = [](const std::string &rule, unsigned n_nodes)
  {
    Solver::Options options;
    options.source_rule = rule;
    options.n_nodes = n_nodes;
    Solver solver(circle(), Operator::diffusion(1), options);
    solver.add_source("t^4");
    solver.step(1);
    return solver.values()[0];
  };
  EXPECT_NEAR(integral_of_fourth_power("midpoint", 4), 1. / 16, 1e-14);
  EXPECT_NEAR(integral_of_fourth_power("gauss", 2), 7. / 36, 1e-14);
  EXPECT_NEAR(integral_of_fourth_power("gauss", 3), 1. / 5, 1e-14);
}

TEST(SourceRules, ToleranceFindsASwitchInACallback)
{
  Solver::Options options;
  options.end_time = 3;
  options.tolerance = 1e-11;
  Solver solver(circle(), Operator::diffusion(1), options);
  solver.add_source([](const Point &x, double t) { return t > 1.234 ? cos(x[0]) : 0; });
  while (solver.time() < 3)
    solver.step(0.3);
  EXPECT_EQ(solver.time(), 3);
  expect_field(circle(), solver.values(),
               [](const Point &x) { return (1 - exp(1.234 - 3)) * cos(x[0]); });
}

TEST(SourceRules, FiniteDifferencesReportTheirLimit)
{
  Solver::Options options;
  options.integrator = "fdm";
  EXPECT_NEAR(Solver(circle(), Operator::wave(2), options).report().stability_limit,
              circle().axis(0).spacing() / 2, 1e-12);
}

// The solver plans ahead of an open end, where there are no samples.
TEST(SourceRules, TimeSeriesNeedNotOutlastTheRun)
{
  Solver solver(circle(), Operator::diffusion(0));
  solver.add_time_series("phase", {0, 5}, {0, 5});
  solver.add_source("cos(x + phase(t))");
  while (solver.time() < 5)
    solver.step(0.125);
  expect_field(circle(), solver.values(), [](const Point &x) { return sin(x[0] + 5) - sin(x[0]); });
}

// Cubic interpolation is exact for a cubic.
TEST(SourceRules, DataServeToTheEndOfATimeSeries)
{
  Solver solver(circle(), Operator::diffusion(0));
  const std::vector<double> times = {0, 0.5, 2, 3, 4.5, 5};
  std::vector<double> cubes;
  cubes.reserve(times.size());
  for (const double t : times)
    cubes.push_back(t * t * t);
  solver.add_time_series("drive", times, cubes);
  solver.add_data("rho", sampled(circle(), [](const Point &x) { return sin(x[0]); }));
  EXPECT_THROW(solver.add_data("u", solver.values()), InputError);
  EXPECT_THROW(solver.add_time_series("late", {0, 2, 1, 3}, {0, 0, 0, 0}), InputError);
  EXPECT_THROW(solver.add_time_series("short", times, {0}), InputError);
  solver.set_initial_values("u = rho");
  solver.add_source("dx(rho)*drive(t)");
  while (solver.time() < 5)
    solver.step(0.125);
  EXPECT_THROW(solver.step(0.125), tgm::RunError);
  expect_field(circle(), solver.values(),
               [](const Point &x) { return sin(x[0]) + cos(x[0]) * 625 / 4; });
}

// On a ring of an odd number n of points, an impulse is (1 + 2 sum of cos(k (x - a)))/(2 pi), for
// 0 < k < n/2.
TEST(SourceRules, ATableOfPointsAddsItsImpulses)
{
  const tgm::Grid ring({tgm::Axis{5, 0, 2 * M_PI}});
  Solver solver(ring, Operator::diffusion(0));
  const std::vector<Point> places = {{1}, {2.5}};
  EXPECT_THROW(solver.add_point_table("u", places), InputError);
  EXPECT_THROW(solver.add_point_table("none", {}), InputError);
  EXPECT_THROW(solver.add_point_table("far", {Point{7}}), InputError);
  EXPECT_THROW(solver.add_point_table("short", places, {{"gain", {1}}}), InputError);
  solver.add_point_table("array", places, {{"gain", {3, -2}}});
  solver.add_source("points(array, gain*cos(t))");
  solver.step(1);
  const auto impulse = [](double s) { return (1 + 2 * cos(s) + 2 * cos(2 * s)) / (2 * M_PI); };
  expect_field(ring, solver.values(),
               [&](const Point &x)
               { return sin(1.) * (3 * impulse(x[0] - 1) - 2 * impulse(x[0] - 2.5)); });
}
} // namespace
