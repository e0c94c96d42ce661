#include "green/phi.h"
#include "green/step_weights.h"

#include <boost/multiprecision/cpp_complex.hpp>
#include <gtest/gtest.h>

namespace tgm
{
namespace
{
using Big = boost::multiprecision::cpp_complex_50;
using BigMatrix = std::vector<std::vector<Big>>;

Complex rounded(const Big &value)
{
  return {static_cast<double>(value.real()), static_cast<double>(value.imag())};
}

BigMatrix product(const BigMatrix &a, const BigMatrix &b, const Big &factor)
{
  BigMatrix c(a.size(), std::vector<Big>(a.size()));
  for (std::size_t i = 0; i < a.size(); ++i)
    for (std::size_t k = 0; k < a.size(); ++k)
    {
      const Big left = factor * a[i][k];
      for (std::size_t j = 0; !left.is_zero() && j < a.size(); ++j)
        c[i][j] += left * b[k][j];
    }
  return c;
}

// (I + M/n + (M/n)^2/2)^n for n = 2^64, which leaves about 25 correct digits.
BigMatrix exponential(const BigMatrix &m)
{
  const Big shrink = std::ldexp(1., -64);
  BigMatrix power = product(m, m, shrink * shrink / 2);
  for (std::size_t i = 0; i < m.size(); ++i)
    for (std::size_t j = 0; j < m.size(); ++j)
      power[i][j] += shrink * m[i][j] + (i == j ? 1 : 0);
  for (int squaring = 0; squaring < 64; ++squaring)
    power = product(power, power, 1);
  return power;
}

// The first rows of exp([hA, B e_1'; 0, ha I + shift]) are [exp(hA) | psi_1 B | psi_2 B | ...].
void expect_phi_functions(unsigned size, const std::vector<Complex> &block, double h, Complex rate)
{
  constexpr unsigned order = 3;
  const auto big = [](Complex z) { return Big(z.real(), z.imag()); };
  BigMatrix augmented(size + order, std::vector<Big>(size + order));
  for (unsigned column = 0; column <= size; ++column)
    for (unsigned row = 0; row < size; ++row)
      augmented[row][column] = big(block[column * size + row]) * (column < size ? h : 1);
  for (unsigned j = size; j < size + order; ++j)
  {
    augmented[j][j] = big(rate) * h;
    if (j > size)
      augmented[j - 1][j] = 1;
  }
  const BigMatrix expected = exponential(augmented);

  PhiFunctions phi(size, 1);
  for (const auto evaluate : {&PhiFunctions::evaluate, &PhiFunctions::evaluate_general})
  {
    std::vector<Complex> result(size * (size + order));
    (phi.*evaluate)(block.data(), h, rate, order, result.data());
    for (unsigned column = 0; column < size + order; ++column)
      for (unsigned row = 0; row < size; ++row)
      {
        const Complex entry = rounded(expected[row][column]);
        EXPECT_LE(std::abs(result[column * size + row] - entry), 1e-12 * std::abs(entry) + 1e-300)
          << "entry " << row << ", " << column << " with h = " << h << " and rate " << rate
          << (evaluate == &PhiFunctions::evaluate ? "" : ", by scaling and squaring");
      }
  }
}

TEST(PhiFunctions, Scalars)
{
  for (const Complex a : {Complex(0), Complex(-1), Complex(0, 1), Complex(.5, -3)})
    for (const double h : {1e-12, .7, 2.5, 30.})
      for (const Complex rate : {Complex(0), Complex(-.25, 2), a})
        expect_phi_functions(1, {a, 2}, h, rate);
}

TEST(PhiFunctions, OscillatorsAtAndNearResonance)
{
  for (const double h : {1e-9, .3, 7.})
    for (const double frequency : {0., 2., 2 + 1e-9, 5.})
      expect_phi_functions(2, {0, -4, 1, 0, 0, 1}, h, {0, frequency});
}

TEST(PhiFunctions, RepeatedRoots)
{
  for (const double h : {1e-6, .6, 9.})
    for (const double rate : {0., -1.})
    {
      expect_phi_functions(2, {0, 0, 1, 0, 0, 1}, h, rate);
      expect_phi_functions(2, {0, -1, 1, -2, 0, 1}, h, rate);
      expect_phi_functions(2, {0, -1, 1, -2 - 1e-13, 0, 1}, h, rate);
      expect_phi_functions(3, {0, 0, -1, 1, 0, -3, 0, 1, -3, 0, 0, 1}, h, rate);
    }
}

TEST(PhiFunctions, EntriesOfVeryDifferentSize)
{
  expect_phi_functions(2, {0, -1e30, 1, 0, 0, 9e16}, 3e-15, {0, 2e15});
  expect_phi_functions(3, {0, 0, -1e45, 1, 0, -2e30, 0, 1, -1e15, 0, 0, 1}, 2e-15, 0);
}

TEST(PhiFunctions, ComplexBlocks)
{
  const Complex i(0, 1);
  expect_phi_functions(2, {i, 2, -1. + i, -3, 1, i}, 1.5, .3 * i);
  expect_phi_functions(3, {i, 2, 0, -1, -3, i, .5, 1, -i, 1, i, 2}, 1.5, .3 * i);
}

Big reference_phi(unsigned order, const Big &z)
{
  const bool small = std::abs(rounded(z)) < 1;
  Big sum = small ? Big(0) : exp(z);
  Big term = 1;
  for (unsigned j = 0; j < order; term /= ++j)
    if (!small)
      sum = (sum - term) / z;
  for (unsigned j = order; small && j < order + 30; term *= z / ++j)
    sum += term;
  return sum;
}

// exp(z), then the integral of exp((1 - r) z) times each node's Lagrange polynomial.
std::vector<Complex> reference_weights(const std::vector<double> &nodes, const Big &z)
{
  std::vector<Big> moments;
  double factorial = 1;
  for (unsigned j = 0; j < nodes.size(); factorial *= ++j)
    moments.push_back(factorial * reference_phi(j + 1, z));
  std::vector<Complex> weights = {rounded(exp(z))};
  for (const double node : nodes)
  {
    std::vector<Big> integrals = moments;
    for (const double other : nodes)
      for (std::size_t j = 0; other != node && j + 1 < nodes.size(); ++j)
        integrals[j] = (integrals[j + 1] - other * integrals[j]) / (Big(node) - other);
    weights.push_back(rounded(integrals[0]));
  }
  return weights;
}

// From below 1e-20 to above 1e8, with exact squares.
std::vector<double> magnitudes()
{
  std::vector<double> values;
  for (int exponent = -67; exponent <= 27; ++exponent)
    for (const double mantissa : {1., 1.5})
      values.push_back(std::ldexp(mantissa, exponent));
  return values;
}

class GaussWeights : public testing::TestWithParam<unsigned>
{
protected:
  // The columns of the state's weight and of each node's, for a step of 1.
  BlockTable::Values weights(unsigned size, const std::vector<Complex> &block) const
  {
    const ModeSystem system{size, 1, true, false, {0}, block};
    WeightCache cache(system, rule, 0, 1);
    return cache.get(1).rows[cache.result_row()].values;
  }

  const Tableau rule = gauss_rule(GetParam());
  // Each further node costs some cancellation among the phi-functions.
  const double tolerance = 1e-15 * std::pow(5., GetParam() - 1);
};

TEST_P(GaussWeights, IntegratePolynomialsOfTwiceTheDegree)
{
  const BlockTable::Values w = weights(1, {0, 1});
  for (unsigned degree = 0; degree < 2 * GetParam(); ++degree)
  {
    double integral = 0;
    for (unsigned j = 0; j < GetParam(); ++j)
      integral += w[1 + j] * std::pow(rule.nodes[j], degree);
    EXPECT_NEAR(integral, 1. / (degree + 1), tolerance);
  }
}

TEST_P(GaussWeights, MatchMultiprecisionForDiffusion)
{
  for (const double z : magnitudes())
  {
    const BlockTable::Values w = weights(1, {-z, 1});
    const std::vector<Complex> expected = reference_weights(rule.nodes, -z);
    EXPECT_DOUBLE_EQ(w[0], expected[0].real()) << "z = " << z;
    for (unsigned j = 1; j <= GetParam(); ++j)
      EXPECT_NEAR(w[j], expected[j].real(), tolerance / std::max(1., z)) << "z = " << z;
  }
}

// For A = [0, 1; -z^2, 0], F(A) = Re F(iz) I + Im F(iz) A/z.
TEST_P(GaussWeights, MatchMultiprecisionForWaves)
{
  for (const double z : magnitudes())
  {
    SCOPED_TRACE(z);
    const BlockTable::Values w = weights(2, {0, -z * z, 1, 0, 0, 1});
    const std::vector<Complex> expected = reference_weights(rule.nodes, Big(0, z));
    const double decay = 1 / std::max(1., z);
    EXPECT_NEAR(w[0], expected[0].real(), 1e-15);
    EXPECT_NEAR(w[1], -z * expected[0].imag(), 1e-15 * z * z * decay);
    EXPECT_NEAR(w[2], expected[0].imag() / z, 1e-15 * decay);
    EXPECT_NEAR(w[3], expected[0].real(), 1e-15);
    for (unsigned j = 1; j <= GetParam(); ++j)
    {
      EXPECT_NEAR(w[2 + 2 * j], expected[j].imag() / z, tolerance * decay * decay);
      EXPECT_NEAR(w[3 + 2 * j], expected[j].real(), tolerance * decay);
    }
  }
}

INSTANTIATE_TEST_SUITE_P(Nodes, GaussWeights, testing::Range(1U, 9U));
} // namespace
} // namespace tgm
