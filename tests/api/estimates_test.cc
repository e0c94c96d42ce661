#include <tgm/solver.h>

#include <gtest/gtest.h>

#include <cmath>
#include <optional>

namespace tgm
{
namespace
{
// u' = u - u^2 from 1/100, with a callback that notes the earliest time it is asked about.
struct Logistic
{
  Logistic(const std::string &estimates, double step)
  {
    SolverOptions options;
    options.error_estimates = estimates;
    options.nonlinear_scheme = "etdrk2";
    solver.emplace(Grid({Axis{4}}), Operator::diffusion(1), options);
    solver->set_initial_values("u = 0.01");
    solver->add_nonlinear_source(
      [this](Solver::Stage &stage)
      {
        earliest = std::min(earliest, stage.time());
        for (std::size_t i = 0; i < stage.size(); ++i)
          stage.source()[i] += stage.values()[i] * (1 - stage.values()[i]);
      });
    while (solver->time() < 4)
    {
      const double start = earliest = solver->time();
      solver->step(step);
      EXPECT_GE(earliest, start);
    }
    earliest = solver->time();
  }

  double error() const
  {
    return std::abs(solver->values()[0] * (1 + 99 * std::exp(-solver->time())) - 1);
  }

  std::optional<Solver> solver;
  double earliest = 0;
};

TEST(Estimates, ACallbackIsOnlySampled)
{
  for (const double step : {0x1p-3, 0x1p-10})
  {
    const Logistic run("automatic", step);
    EXPECT_LT(std::abs(std::log10(run.solver->estimate_errors().time / run.error())), 1);
    EXPECT_EQ(run.earliest, 4);
    EXPECT_EQ(run.solver->values(), Logistic("none", step).solver->values());
  }
}

TEST(Estimates, FullOnesRepeatTheRun)
{
  const Logistic run("full", 0.125);
  EXPECT_NEAR(run.solver->estimate_errors().time / run.error(), 1, 0.1);
  EXPECT_LT(run.earliest, 0.1);
  EXPECT_THROW(Logistic("none", 1).solver->estimate_errors(), InputError);
}

TEST(Estimates, CoverARunWhoseEndWasLeftOpen)
{
  SolverOptions options;
  options.source_rule = "midpoint";
  Solver solver(Grid({Axis{4}}), Operator::diffusion(1), options);
  solver.add_source("exp(t)");
  for (int n = 0; n < 40; ++n)
    solver.step(0.125);
  // The midpoint rule falls short of an exponential by h^2/24.
  EXPECT_NEAR(solver.estimate_errors().time * 24 / (0.125 * 0.125), 1, 0.01);
  EXPECT_TRUE(solver.report().warnings.empty());
  for (int n = 0; n < 40; ++n)
    solver.step(1);
  ASSERT_EQ(solver.report().warnings.size(), 1U);
}
} // namespace
} // namespace tgm
