#include "analysis/assignment.h"
#include "base/axis_rules.h"
#include "green/small_matrix.h"

#include <boost/math/special_functions/legendre.hpp>
#include <gtest/gtest.h>

#include <numeric>
#include <random>

namespace tgm
{
namespace
{
double mean_of_power(const Quadrature &rule, unsigned power)
{
  long double sum = 0;
  for (std::size_t j = 0; j < rule.nodes.size(); ++j)
    sum += rule.weights[j] * std::pow(rule.nodes[j], power);
  return static_cast<double>(sum);
}

TEST(Polynomials, RulesIntegrateUpToTheirDegrees)
{
  for (const unsigned n : {3U, 4U, 17U, 256U})
  {
    EXPECT_NEAR(mean_of_power(*gauss_quadrature(n), 2 * n - 2) * (2 * n - 1), 1, 1e-12);
    EXPECT_NEAR(mean_of_power(lobatto_quadrature(n), 2 * n - 4) * (2 * n - 3), 1, 1e-12);
    EXPECT_NEAR(mean_of_power(*piecewise_quadrature(n, {-0.3L, 0.5L}), 2 * n - 2) * (2 * n - 1), 1,
                1e-12);
  }
}

TEST(Polynomials, AreBoostsWithTheMeanSquareOne)
{
  const std::vector<double> values = legendre_values(300, 0.37);
  for (int j = 0; j < 300; ++j)
    EXPECT_NEAR(values[j], std::sqrt(2 * j + 1) * boost::math::legendre_p(j, 0.37), 1e-13);
}

TEST(Polynomials, InterpolateAnywhereOnTheirAxis)
{
  const Axis axis{20, -2, 0.5, Boundary::periodic, Basis::legendre};
  for (const double x : {-2., -1.99999, 0.1, axis.coordinate(7), 0.5})
  {
    double sum = 0;
    const std::vector<double> weights = series_weights(axis, x);
    for (std::size_t j = 0; j < axis.points; ++j)
      sum += weights[j] * std::exp(axis.coordinate(j));
    EXPECT_NEAR(sum, std::exp(x), 1e-14);
  }
}

TEST(LargeProducts, EqualTheirSumsInEveryShape)
{
  std::mt19937 random(1);
  const auto entries = [&](std::size_t n)
  {
    std::vector<double> values(n);
    std::generate(values.begin(), values.end(),
                  [&] { return static_cast<double>(random() % 9) - 4; });
    return values;
  };
  for (const std::size_t rows : {1, 2, 3, 7, 8, 17, 33, 70})
    for (const std::size_t inner : {0, 5})
      for (const std::size_t columns : {1, 2, 5, 6, 13})
      {
        const std::vector<double> left = entries(rows * inner);
        const std::vector<double> right = entries(inner * columns);
        std::vector<double> expected(rows * columns);
        for (std::size_t k = 0; k < expected.size(); ++k)
          for (std::size_t j = 0; j < inner; ++j)
            expected[k] += left[j * rows + k % rows] * right[k / rows * inner + j];
        std::vector<double> product(expected.size(), NAN);
        multiply_large(rows, inner, columns, left.data(), right.data(), product.data());
        EXPECT_EQ(product, expected) << rows << " x " << inner << " x " << columns;
      }
}

TEST(Assignment, HasTheBestSumOfAllPermutations)
{
  std::mt19937 random(2);
  for (int trial = 0; trial < 100; ++trial)
  {
    std::vector<std::vector<double>> scores(5, std::vector<double>(5));
    for (std::vector<double> &row : scores)
      std::generate(row.begin(), row.end(), [&] { return random() % 6; });
    const auto sum_of = [&](const std::vector<unsigned> &columns)
    {
      double sum = 0;
      for (std::size_t row = 0; row < columns.size(); ++row)
        sum += scores[row][columns[row]];
      return sum;
    };
    std::vector<unsigned> columns = {0, 1, 2, 3, 4};
    const std::vector<unsigned> found = best_assignment(scores);
    EXPECT_TRUE(std::is_permutation(found.begin(), found.end(), columns.begin()));
    do
      ASSERT_LE(sum_of(columns), sum_of(found));
    while (std::next_permutation(columns.begin(), columns.end()));
  }
}
} // namespace
} // namespace tgm
