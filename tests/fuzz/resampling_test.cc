#include "tables.h"

#include "base/text.h"

#include <gtest/gtest.h>

namespace tgm::tables
{
namespace
{
using Function = double (*)(double);

Values points(std::size_t n, double first, double step)
{
  Values at(n);
  for (std::size_t j = 0; j < n; ++j)
    at[j] = first + step * static_cast<double>(j);
  return at;
}

std::string table_of(const Values &at, Function f)
{
  std::string text = "x,u\n";
  for (const double x : at)
    text += exact_text(x) + "," + exact_text(f(x)) + "\n";
  return text;
}

DataRequest on(const Axis &axis)
{
  return {"f", "", Use::field, Grid({axis})};
}

double error_of(const Values &at, Function f, const Axis &axis)
{
  const Values found = values_of(read(table_of(at, f), on(axis)));
  double error = 0;
  for (std::size_t j = 0; j < axis.points; ++j)
    error = std::max(error, std::abs(found.at(j) - f(axis.coordinate(j))));
  return error;
}

double waves(double x)
{
  return std::sin(2 * pi * x + 1) + std::cos(4 * pi * x);
}

double step(double x)
{
  return x < 0.4 ? 1 : 0.01;
}

TEST(Resampling, EvenSamplesOfAPeriodKeepItsWaves)
{
  for (const Values &at :
       {points(8, 0, 1. / 8), points(9, 0, 1. / 9), points(9, 1, -1. / 8), points(10, 0.05, 0.1),
        points(24, -0.5, 1. / 24), points(97, 0, 1. / 97)})
  {
    EXPECT_LT(error_of(at, waves, {24, 0, 1}), 2e-14) << at.size();
    EXPECT_EQ(remarks(table_of(at, waves), on({24, 0, 1})).rfind("Note: 'table' is resampled", 0),
              0U);
  }
  const Function fast = [](double x) { return std::sin(2 * pi * 90 * x); };
  EXPECT_LT(error_of(points(300, 0, 1. / 300), fast, {77, 0, 1}), 1e-10);
}

TEST(Resampling, OtherSamplesKeepPolynomialsOfDegreeSeven)
{
  const Function polynomial = [](double x) { return std::pow(x - 0.3, 7) + x; };
  Values stretched = points(20, 0, 1. / 19);
  for (double &x : stretched)
    x = (1 - std::cos(pi * x)) / 2;
  for (const Values &at :
       {points(12, 0, 1. / 11), points(20, 0.025, 0.05), points(30, -0.21, 0.047), stretched})
    for (const Boundary boundary : {Boundary::neumann, Boundary::open})
      EXPECT_LT(error_of(at, polynomial, {17, 0, 1, boundary}), 1e-13) << at.size();
  EXPECT_LT(error_of(stretched, waves, {17, 0, 1}), 1e-3);
}

TEST(Resampling, AJumpDoesNotOvershootAndIsWarnedOf)
{
  for (const Boundary boundary : {Boundary::periodic, Boundary::neumann})
  {
    const std::string text = table_of(points(33, 0, 1. / 32), step);
    const Axis axis{50, 0, 1, boundary};
    const Values found = values_of(read(text, on(axis)));
    for (std::size_t j = 0; j < axis.points; ++j)
    {
      const double x = axis.coordinate(j);
      const bool near_jump = std::abs(x - 0.4) < 0.04 || x > 0.96;
      EXPECT_NEAR(found[j], near_jump ? 0.505 : step(x), near_jump ? 0.4951 : 0);
    }
    EXPECT_PRED_FORMAT2(testing::IsSubstring, "jumps", remarks(text, on(axis)));
  }
}

TEST(Resampling, ARepeatedEndIsDroppedAndAnotherIsWarnedOf)
{
  const Values closed = points(9, 0, 1. / 8);
  EXPECT_EQ(error_of(closed, waves, {8, 0, 1}), 0);
  EXPECT_EQ(remarks(table_of(closed, waves), on({8, 0, 1})), "");
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "is not periodic",
                      remarks(table_of(closed, step), on({8, 0, 1})));
  EXPECT_EQ(remarks(table_of(closed, step), on({9, 0, 1, Boundary::neumann})), "");
  EXPECT_EQ(remarks(table_of(closed, step), on({8, 0, 1, Boundary::open})), "");
}

TEST(Resampling, LayersJumpWhereADepthRepeats)
{
  const DataRequest request = on({8, 0, 8, Boundary::open});
  for (const char *text : {"x c\n0 1\n2.5 6\n2.5 10\n5 10\n5 20\n9 24\n",
                           "x c\n9 24\n5 20\n5 10\n2.5 10\n2.5 6\n0 1\n"})
  {
    const Values found = values_of(read(text, request));
    const Values expected = {1, 3, 5, 10, 10, 20, 21, 22};
    for (std::size_t j = 0; j < expected.size(); ++j)
      EXPECT_NEAR(found[j], expected[j], 1e-13) << text;
    EXPECT_EQ(remarks(text, request).find("Warning"), std::string::npos);
  }
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "only 3 of the grid's 4",
                      complaint("x u\n0 1\n1 2\n1 3\n3 4\n", on({4, 0, 4})));
}

TEST(Resampling, AWindowOfALongerModelDrawsNoWarning)
{
  const std::string model = table_of(points(400, -5, 1. / 40), waves);
  EXPECT_EQ(remarks(model, on({30, 0, 1, Boundary::open})).rfind("Note", 0), 0U);
}

TEST(Resampling, MissingRowsAndOtherBoxesDoNotPassInSilence)
{
  Values holed = points(16, 0, 1. / 16);
  holed.erase(holed.begin() + 5);
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "only 15 of the grid's 16",
                      complaint(table_of(holed, waves), on({16, 0, 1})));
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "does not cover",
                      complaint(table_of(points(30, 0, 1. / 32), waves), on({50, 0, 1})));
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "only a few of its samples",
                      remarks(table_of(points(16, 0, 1), step), on({16, 0, 1})));
  EXPECT_PRED_FORMAT2(testing::IsSubstring, "each combination",
                      complaint("x,y,u\n0,0,1\n0.3,0.5,1\n0.5,0.1,1\n0.7,0.7,1\n",
                                {"f", "", Use::field, Grid({{2, 0, 1}, {2, 0, 1}})}));
}
} // namespace
} // namespace tgm::tables
