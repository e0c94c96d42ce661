#include "simulation.h"

#include <gtest/gtest.h>

#include <random>

namespace tgm::test
{
namespace
{
const std::string separable_source = "exp(cos(x) + sin(y))*sin(3*t)";
// The same values, in a form that cannot be taken apart.
const std::string tangled = "if(x + t < 1e9, " + separable_source + ", 0)";

Problem driven_wave(const std::string &source)
{
  return make_problem({circle(12), circle(9)}, "dt(u,2) - lap(u)", source, "u = sin(x + y)", 1);
}

TEST(Stepping, BothFormsOfASourceAgree)
{
  for (const IntegratorMaker &make :
       {tgm_with(SourceRule::midpoint), tgm_with(SourceRule::gauss, 3), fdm_with(),
        IntegratorMaker(make_rk4), IntegratorMaker(make_crank_nicolson)})
    EXPECT_LT(relative_error(solve(driven_wave(separable_source), make, 20),
                             solve(driven_wave(tangled), make, 20)),
              1e-13);
}

TEST(Stepping, StepsMayChangeAndBeReadInBetween)
{
  for (const SourceRule rule : {SourceRule::automatic, SourceRule::gauss})
    for (const char *source : {"-8*sin(x)*cos(3*t)", "if(x + t < 1e9, -8*sin(x)*cos(3*t), 0)"})
    {
      const Problem problem =
        make_problem({circle(8)}, "dt(u,2) - lap(u)", source, "u = sin(x)", 9);
      const auto integrator = tgm_with(rule, 5)(CompiledProblem(problem), {});
      std::mt19937 generator(1);
      for (int n = 0; n < 100; ++n)
      {
        const double step = std::uniform_real_distribution<double>(1e-6, .09)(generator);
        const double t = integrator->time() + step / 3;
        EXPECT_NEAR(read(*integrator, t)[2], std::cos(3 * t), 1e-12) << source;
        integrator->advance({step, integrator->time() + step});
      }
    }
}

TEST(Stepping, ReadsLeaveTheTrajectoryUnchanged)
{
  for (const IntegratorMaker &make :
       {tgm_with(), tgm_with(SourceRule::midpoint), fdm_with(), IntegratorMaker(make_rk4),
        IntegratorMaker(make_crank_nicolson)})
    for (const std::string &source : {separable_source, tangled, separable_source + " - u^3"})
    {
      const Problem problem = driven_wave(source);
      const double step = 1. / 16;
      const auto integrator = make(CompiledProblem(problem), {1, step});
      for (int n = 0; n < 16; ++n)
      {
        read(*integrator, n * step);
        read(*integrator, (n + .3) * step, 1);
        integrator->advance({step, (n + 1) * step});
      }
      EXPECT_TRUE(read(*integrator, 1) == solve(problem, make, 16)) << source;
    }
}

TEST(Stepping, ProbesInterpolateBetweenPoints)
{
  const auto integrator = make_tgm(CompiledProblem(driven_wave("0")), {}, {});
  integrator->advance({1, 1});
  std::vector<Complex> values;
  values = integrator->probe({{.1, .7, 0}}, {1})[0];
  EXPECT_NEAR(values.at(0).real(), std::sin(.8) * std::cos(std::sqrt(2.)), 1e-14);
}

TEST(Stepping, ThreadsChangeNoBit)
{
  for (const std::size_t points : {256, 260})
    for (const IntegratorMaker &make : {tgm_with(), fdm_with()})
    {
      const Problem problem = make_problem({circle(points), circle(192)}, "dt(u,2) - lap(u)",
                                           tangled, "u = noise(1)", .01);
      const auto threaded = [&](const CompiledProblem &same, const RunOptions &run) {
        return make(same, {3, run.time_step});
      };
      EXPECT_TRUE(solve(problem, threaded, 2) == solve(problem, make, 2));
    }
}
} // namespace
} // namespace tgm::test
