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
  for (const Settings &settings :
       {tgm_with(SourceRule::midpoint), tgm_with(SourceRule::gauss, 3), fdm_with(),
        Settings{rk4_method()}, Settings{crank_nicolson_method()}})
    EXPECT_LT(relative_error(solve(driven_wave(separable_source), settings, 20),
                             solve(driven_wave(tangled), settings, 20)),
              1e-13);
}

TEST(Stepping, StepsMayChangeAndBeReadInBetween)
{
  for (const SourceRule rule : {SourceRule::automatic, SourceRule::gauss})
    for (const char *source : {"-8*sin(x)*cos(3*t)", "if(x + t < 1e9, -8*sin(x)*cos(3*t), 0)"})
    {
      const Problem problem =
        make_problem({circle(8)}, "dt(u,2) - lap(u)", source, "u = sin(x)", 9);
      const auto trajectory = start(problem, tgm_with(rule, 5));
      std::mt19937 generator(1);
      for (int n = 0; n < 100; ++n)
      {
        const double step = std::uniform_real_distribution<double>(1e-6, .09)(generator);
        const double t = trajectory->time() + step / 3;
        EXPECT_NEAR(read(*trajectory, t)[2], std::cos(3 * t), 1e-12) << source;
        trajectory->advance({step, trajectory->time() + step});
      }
    }
}

TEST(Stepping, ReadsLeaveTheTrajectoryUnchanged)
{
  for (const Settings &settings : {tgm_with(), tgm_with(SourceRule::midpoint), fdm_with(),
                                   Settings{rk4_method()}, Settings{crank_nicolson_method()}})
    for (const std::string &source : {separable_source, tangled, separable_source + " - u^3"})
    {
      const Problem problem = driven_wave(source);
      const double step = 1. / 16;
      const auto trajectory = start(problem, settings, {1, step});
      for (int n = 0; n < 16; ++n)
      {
        read(*trajectory, n * step);
        read(*trajectory, (n + .3) * step, 1);
        trajectory->advance({step, (n + 1) * step});
      }
      EXPECT_TRUE(read(*trajectory, 1) == solve(problem, settings, 16)) << source;
    }
}

TEST(Stepping, ProbesInterpolateBetweenPoints)
{
  const auto trajectory = start(driven_wave("0"), tgm_with());
  trajectory->advance({1, 1});
  std::vector<Complex> values;
  values = trajectory->fields().probe({{.1, .7, 0}}, {1})[0];
  EXPECT_NEAR(values.at(0).real(), std::sin(.8) * std::cos(std::sqrt(2.)), 1e-14);
}

TEST(Stepping, ThreadsChangeNoBit)
{
  for (const std::size_t points : {256, 260})
    for (const Settings &settings : {tgm_with(), fdm_with()})
    {
      const Problem problem = make_problem({circle(points), circle(192)}, "dt(u,2) - lap(u)",
                                           tangled, "u = noise(1)", .01);
      Settings threaded = settings;
      threaded.run.threads = 3;
      EXPECT_TRUE(solve(problem, threaded, 2) == solve(problem, settings, 2));
    }
}
} // namespace
} // namespace tgm::test
