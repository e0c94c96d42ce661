#include "expression/vector_math.h"

#include <gtest/gtest.h>

#include <cmath>
#include <limits>

namespace tgm
{
namespace
{
using Reference = long double (*)(long double, long double);

#define UNARY(name)                                                                                \
  {                                                                                                \
    Op::name, [](long double a, long double) { return std::name(a); }                              \
  }

// Lines of every length up to two SIMD registers and a rest, with a guard past their end.
TEST(ElementaryFunctions, AgreeWithLongDoubleOnLinesOfAnyLength)
{
  const std::vector<std::pair<Op, Reference>> functions = {
    UNARY(sin),
    UNARY(cos),
    UNARY(tan),
    UNARY(asin),
    UNARY(acos),
    UNARY(atan),
    UNARY(sinh),
    UNARY(cosh),
    UNARY(tanh),
    UNARY(exp),
    UNARY(log),
    UNARY(erf),
    {Op::atan2, [](long double a, long double b) { return std::atan2(a, b); }},
    {Op::power, [](long double a, long double b) { return std::pow(a, b); }}};
  for (const auto &[op, reference] : functions)
    for (std::size_t n = 1; n <= 11; ++n)
    {
      std::vector<double> a(n), b(n), out(n + 1, -7);
      for (std::size_t k = 0; k < n; ++k)
      {
        a[k] = 0.05 + 0.08 * k;
        b[k] = 1.5 - 0.3 * k;
      }
      operate_on_arrays(op, n, a.data(), b.data(), nullptr, out.data());
      for (std::size_t k = 0; k < n; ++k)
      {
        const auto expected = static_cast<double>(reference(a[k], b[k]));
        EXPECT_NEAR(out[k], expected,
                    4 * std::numeric_limits<double>::epsilon() * std::abs(expected))
          << "operation " << static_cast<int>(op) << ", point " << k << " of " << n;
      }
      EXPECT_EQ(out[n], -7);
    }
}

TEST(ElementaryFunctions, ExpKeepsItsLimits)
{
  const std::vector<double> a = {-HUGE_VAL, -800, 0, 800, NAN};
  std::vector<double> out(a.size());
  operate_on_arrays(Op::exp, a.size(), a.data(), nullptr, nullptr, out.data());
  EXPECT_EQ(std::vector(out.begin(), out.end() - 1), (std::vector<double>{0, 0, 1, HUGE_VAL}));
  EXPECT_TRUE(std::isnan(out.back()));
}
} // namespace
} // namespace tgm
