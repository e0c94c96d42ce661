#include "analysis/separation.h"
#include "checks/checks.h"
#include "expression/time_series.h"
#include "model/problem.h"

#include <gtest/gtest.h>

#include <cmath>

namespace tgm
{
namespace
{
// At n + 1 uneven times from 0 to 1.
TimeSeries sampled(double (*function)(double), int n)
{
  std::vector<double> times;
  std::vector<double> values;
  for (int k = 0; k <= n; ++k)
  {
    times.push_back((k + (k % n == 0 ? 0 : 0.3 * std::sin(2. * k))) / n);
    values.push_back(function(times.back()));
  }
  return {"drive", times, values};
}

double cubic(double t)
{
  return 1 - 2 * t + 5 * t * t * t;
}

Expr parse(const std::string &text)
{
  Scope scope;
  scope.dimension = 1;
  scope.data["drive"] =
    series_at(std::make_shared<const TimeSeries>(sampled(cubic, 7)), time_variable());
  return parse_expression(text, scope);
}

TEST(TimeSeries, ReproducesACubicAndItsDerivatives)
{
  for (const double t : {0., 0.01, 0.37, 0.99, 1.})
  {
    EXPECT_NEAR(sampled(cubic, 3).value(t), cubic(t), 1e-14);
    EXPECT_NEAR(evaluate(parse("drive(t)"), {}, t).real(), cubic(t), 1e-14);
    EXPECT_NEAR(evaluate(parse("dt(drive(t/2))"), {}, t).real(), -1 + 15 * t * t / 8, 1e-13);
    EXPECT_NEAR(evaluate(parse("dt(drive(t),2)"), {}, t).real(), 30 * t, 1e-11);
    EXPECT_NEAR(evaluate(parse("dt(drive(t),3)"), {}, t).real(), 30, 1e-10);
  }
  EXPECT_THROW(parse("dt(drive(t),4)"), InputError);
}

TEST(TimeSeries, ConvergesAtFourthOrder)
{
  const auto error = [](int n)
  {
    const TimeSeries series = sampled([](double t) { return std::sin(5 * t); }, n);
    double largest = 0;
    for (int k = 0; k <= 5000; ++k)
      largest = std::max(largest, std::abs(series.value(k / 5000.) - std::sin(k / 1000.)));
    return largest;
  };
  EXPECT_NEAR(std::log(error(40) / error(320)) / std::log(8), 4, 0.4);
}

TEST(TimeSeries, ASampleActsOnItsNeighbourhoodOnly)
{
  const TimeSeries spike("spike", {0, 1, 2, 3, 4, 5, 6, 7, 8}, {0, 0, 0, 0, 0, 0, 0, 0, 1});
  EXPECT_EQ(spike.value(4.9), 0);
}

TEST(TimeSeries, OnlyACrestMayPassTheSamples)
{
  const TimeSeries ramp("ramp", {0, 1, 2, 3, 4, 5}, {0, 0, 0, 1, 1, 1});
  EXPECT_TRUE(ramp.overshoot());
  EXPECT_TRUE(TimeSeries("jump", {0, 1, 1.0001, 2}, {0, 0, 1, 1}).overshoot());
  EXPECT_FALSE(sampled([](double t) { return std::sin(30 * t); }, 40).overshoot());
  EXPECT_FALSE(ramp.linear()->overshoot());
  EXPECT_EQ(ramp.linear()->value(2.25), 0.25);
  EXPECT_EQ(ramp.linear()->value(2.25, 1), 1);
}

TEST(TimeSeries, AProductWithAShapeSeparates)
{
  for (const char *text : {"sin(x)*drive(t)", "if(x < 0.5, dt(drive(t)), 0)",
                           "if(t < 1, x*drive(t), 0)", "drive(x)*drive(t/3)"})
  {
    const Separation parts = separate(parse(text), Grid({{8, 0, 1}}), {0, 1});
    EXPECT_EQ(parts.products.size(), 1U) << text;
    EXPECT_TRUE(is_zero(parts.rest)) << text;
  }
}

TEST(TimeSeries, TimesOutsideAreFoundInAdvanceUnlessAConditionExcludesThem)
{
  const auto check = [](const char *text) {
    check_series_ranges(parse(text), Grid({{8, 0, 1}}), {0, 2});
  };
  for (const char *text : {"drive(t)", "drive(t/2 - x/1e3)", "drive(1.001*sin(t))", "drive(3)",
                           "if(t < 1.01, drive(t), 0)", "if(x < 0.5, drive(t), 0)"})
    EXPECT_THROW(check(text), InputError) << text;
  for (const char *text :
       {"drive(t/2)", "drive(x*8/7)", "if(t > 1, 0, drive(t))", "drive(min(t, 1))",
        "if(t > x && t < x + 1, dt(drive(t - x)), 0)", "if(t > x, if(t < 1, drive(t - x), 0), 0)"})
    EXPECT_NO_THROW(check(text)) << text;
}
} // namespace
} // namespace tgm
