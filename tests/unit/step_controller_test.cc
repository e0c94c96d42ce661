// The controller alone, on errors that follow a known law.

#include "green/step_controller.h"

#include <gtest/gtest.h>

#include <functional>
#include <set>

namespace tgm::test
{
namespace
{
using Sizes = StepController::Sizes;
constexpr double order = 4;

struct Crossing
{
  std::vector<Step> steps;
  unsigned n_rejected = 0;
};

// The excess is 1 for a step of the size best(t).
Crossing cross(StepController &controller, double start, double end,
               const std::function<double(double)> &best, double price = 0)
{
  Crossing crossing;
  for (controller.begin(start, {end - start, end}); !controller.is_done();)
  {
    const Step step = controller.step();
    EXPECT_NEAR(controller.time() + step.size, step.end, 1e-14 * (1 + std::abs(step.end)));
    const double excess = std::pow(std::abs(step.size) / best(controller.time()), order);
    if (excess > 1 && controller.reject(excess, order))
      ++crossing.n_rejected;
    else
    {
      crossing.steps.push_back(step);
      controller.accept(excess, order, price);
    }
  }
  return crossing;
}

TEST(StepController, EndsExactlyInEqualStepsNearTheBestSize)
{
  for (const Sizes sizes : {Sizes::any, Sizes::halvings})
    for (const double end : {1.7, -0.9})
    {
      StepController controller(sizes);
      const Crossing crossing = cross(controller, 0.1, end, [](double) { return 0.01; });
      EXPECT_EQ(crossing.steps.back().end, end);
      EXPECT_LE(crossing.n_rejected, 3U);
      for (const Step &step : crossing.steps)
      {
        EXPECT_EQ(step.size, crossing.steps[0].size);
        EXPECT_LE(std::abs(step.size), 0.01);
        EXPECT_GE(std::abs(step.size), sizes == Sizes::any ? 0.006 : 0.003);
      }
    }
}

// The integral of 1 / best over the span is the fewest steps that will do.
TEST(StepController, FollowsATransient)
{
  for (const Sizes sizes : {Sizes::any, Sizes::halvings})
  {
    StepController controller(sizes);
    const Crossing crossing = cross(controller, 0, 1, [](double t) { return 0.05 * (t + 1e-6); });
    const double fewest = std::log(1e6) / 0.05;
    EXPECT_LT(double(crossing.steps.size()), (sizes == Sizes::any ? 1.6 : 2) * fewest);
    for (const Step &step : crossing.steps)
      if (int exponent = 0; sizes == Sizes::halvings)
      {
        EXPECT_EQ(std::frexp(step.size, &exponent), 0.5);
        EXPECT_EQ(std::fmod(step.end, step.size), 0);
      }
  }
}

TEST(StepController, KeepsItsSizeFromSpanToSpan)
{
  StepController controller;
  const auto best = [](double) { return 0.03; };
  const Crossing first = cross(controller, 0, 1, best);
  const Crossing second = cross(controller, 1, 2, best);
  EXPECT_EQ(second.n_rejected, 0U);
  EXPECT_EQ(second.steps.size(), first.steps.size());
  // A sliver, as before an output, is no reason to shorten the steps after it.
  cross(controller, 2, 2 + 1e-6, best);
  EXPECT_EQ(cross(controller, 3, 4, best).steps.size(), first.steps.size());
}

TEST(StepController, GrowsOnlyWhereThatRepaysThePrice)
{
  const auto n_sizes = [](double price)
  {
    StepController controller;
    std::set<double> sizes;
    for (const Step &step : cross(
                              controller, 0, 1, [](double t) { return 0.01 + 0.1 * t; }, price)
                              .steps)
      sizes.insert(step.size);
    return sizes.size();
  };
  EXPECT_EQ(n_sizes(1000), 1U);
  EXPECT_LT(n_sizes(20), n_sizes(0));
}

// Past the limit, errors are small at first, and then grow from step to step.
TEST(StepController, SeldomReturnsToALimitOfStability)
{
  StepController controller;
  controller.begin(0, {20, 20});
  controller.resize(1e-3);
  unsigned n_rejected = 0;
  unsigned n_steps = 0;
  for (double parasite = 1e-3; !controller.is_done(); ++n_steps)
  {
    const double size = controller.step().size;
    parasite = size > 0.01 ? 2 * parasite : 1e-3;
    const double excess = std::pow(size / 0.02, order) + parasite;
    if (excess > 1 && controller.reject(excess, order))
      ++n_rejected;
    else
      controller.accept(excess, order);
  }
  EXPECT_LT(n_rejected, n_steps / 30);
}

TEST(StepController, ObeysALimitAndANewSize)
{
  StepController controller;
  controller.begin(0, {1, 1});
  controller.limit(0.3);
  EXPECT_EQ(controller.step().size, 0.25);
  controller.accept(0, order);
  EXPECT_EQ(controller.step().size, 0.25);
  controller.resize(0.07);
  EXPECT_DOUBLE_EQ(controller.step().size, 0.75 / 11);
  EXPECT_EQ(controller.n_to_come(), 11);
}

TEST(StepController, GivesUpWhereTheTimeHasNoMoreDigits)
{
  for (const Sizes sizes : {Sizes::any, Sizes::halvings})
  {
    StepController controller(sizes);
    controller.begin(1e6, {1, 1e6 + 1});
    for (int n = 0; controller.reject(NAN, order); ++n)
      ASSERT_LT(n, 100);
    EXPECT_GT(controller.step().end, 1e6);
    EXPECT_LT(controller.step().size, 1e-6);
  }
}

TEST(StepController, SharesOfTheToleranceAddUpToAboutOne)
{
  for (const double n : {10., 1e3, 1e5})
  {
    double even = 0;
    double tiny = 0;
    for (int k = 0; k < n; ++k)
    {
      even += share_of_tolerance(1 / n, k);
      tiny += share_of_tolerance(1e-12, k);
    }
    EXPECT_GE(even, 1 - 1e-9);
    EXPECT_LT(even, 2);
    EXPECT_LT(tiny, 1.5);
  }
}
} // namespace
} // namespace tgm::test
