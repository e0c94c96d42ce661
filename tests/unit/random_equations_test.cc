#include "mode_equation.h"

#include <gtest/gtest.h>

#include <random>

namespace tgm::test
{
namespace
{
class RandomEquations : public testing::Test
{
protected:
  // The standard distributions differ between libraries, while the generator does not.
  unsigned below(unsigned n) { return generator() % n; }
  double uniform(double low, double high)
  {
    return low + (high - low) * std::ldexp(static_cast<double>(generator()), -32);
  }
  double power_of_ten(double low, double high) { return std::pow(10., uniform(low, high)); }
  Complex number(bool complex) { return {uniform(-1, 1), complex ? uniform(-1, 1) : 0}; }
  // Zero, or anything between rounding and a clear gap.
  double gap() { return below(3) == 0 ? 0 : power_of_ten(-15, -1); }

  ModeEquation start(const std::vector<unsigned> &orders)
  {
    ModeEquation equation;
    equation.complex = below(2) == 0;
    equation.kx = static_cast<int>(below(3)) - 1;
    equation.ky = static_cast<int>(below(3)) - 1;
    equation.orders = orders;
    for (const unsigned order : orders)
      for (unsigned n = 0; n < order; ++n)
        equation.initial.push_back(number(true));
    equation.end_time = power_of_ten(-2, .5);
    return equation;
  }

  void add_source(ModeEquation &equation, Complex rate)
  {
    equation.sources.push_back({below(equation.orders.size()), number(true), below(3), rate});
  }

  // One field, with these roots and, if it is real, their conjugates. One root is in resonance.
  ModeEquation with_roots(std::vector<Complex> roots, bool complex)
  {
    const Complex resonant = roots[0];
    for (std::size_t r = roots.size(); !complex && r-- > 0;)
      if (roots[r].imag() != 0)
        roots.push_back(std::conj(roots[r]));
    std::vector<Complex> polynomial = {1};
    for (const Complex root : roots)
    {
      polynomial.insert(polynomial.begin(), 0);
      for (std::size_t n = 0; n + 1 < polynomial.size(); ++n)
        polynomial[n] -= root * polynomial[n + 1];
    }
    ModeEquation equation = start({static_cast<unsigned>(roots.size())});
    equation.complex = complex;
    for (unsigned n = 0; n < polynomial.size(); ++n)
      equation.terms.push_back({0, 0, complex ? polynomial[n] : polynomial[n].real(), n});
    add_source(equation, resonant + gap() * number(true));
    return equation;
  }

  // From attoseconds to ages, and with fields and rows of unrelated sizes.
  Units si_like_units()
  {
    Units units{power_of_ten(-18, 12), power_of_ten(-10, 10)};
    for (double &unit : units.fields)
      unit = power_of_ten(-12, 12);
    for (double &unit : units.rows)
      unit = power_of_ten(-12, 12);
    return units;
  }

  void check(const std::function<ModeEquation()> &draw)
  {
    constexpr double tolerance = 1e-12;
    for (unsigned n = 0; n < 100; ++n)
    {
      ModeEquation equation = draw();
      // From rest, the response to the source cannot hide behind the initial values.
      if (!equation.sources.empty() && n % 3 == 0)
        equation.initial.assign(equation.initial.size(), 0);
      const Array<double> expected = values_of(equation, reference_amplitudes(equation));
      for (const Units &units : {Units(), si_like_units()})
      {
        SCOPED_TRACE(testing::Message() << "equation " << n << ", time unit " << units.time);
        const Array<double> whole = solve(equation, units, 1);
        EXPECT_LT(relative_error(whole, expected), tolerance);
        EXPECT_LT(relative_error(solve(equation, units, 2), whole), tolerance);
      }
    }
  }

private:
  std::mt19937 generator{2024};
};

// Sparse, so that some fields drive others without being driven.
TEST_F(RandomEquations, SystemsOfMixedOrdersWithMixedTerms)
{
  check(
    [&]
    {
      std::vector<unsigned> orders(1 + below(3));
      for (unsigned &order : orders)
        order = 1 + below(3);
      ModeEquation equation = start(orders);
      for (unsigned row = 0; row < orders.size(); ++row)
      {
        equation.terms.push_back({row, row, 2. + number(equation.complex) / 2., orders[row]});
        for (unsigned n = 1 + below(4); n > 0; --n)
        {
          const unsigned field = below(orders.size());
          const unsigned order = below(orders[field] + 1);
          const double size = order == orders[field] ? .2 : 3;
          equation.terms.push_back(
            {row, field, size * number(equation.complex), order, below(4), below(3)});
        }
      }
      for (unsigned n = below(3); n > 0; --n)
        add_source(equation, 2. * number(true));
      return equation;
    });
}

TEST_F(RandomEquations, RepeatedAndNearlyRepeatedRootsInResonance)
{
  check(
    [&]
    {
      const Complex centre = below(5) == 0 ? 0 : 1.5 * number(below(2) == 0);
      std::vector<Complex> roots(1 + below(3));
      for (Complex &root : roots)
        root = centre + gap() * number(centre.imag() != 0);
      return with_roots(roots, below(2) == 0);
    });
}

TEST_F(RandomEquations, SlowRootsBesideStiffOnes)
{
  check(
    [&]
    {
      std::vector<Complex> roots = {number(below(2) == 0), -power_of_ten(1, 9)};
      if (below(2) == 0)
        roots.push_back(roots[0] + gap());
      return with_roots(roots, below(2) == 0);
    });
}

// The coefficients are exact in binary, since rounding them would move a triple root by 1e-5.
TEST_F(RandomEquations, RepeatedRootsOverAThousandRadians)
{
  for (unsigned n = 0; n < 20; ++n)
  {
    const Complex root(below(2) / -128., (1 + below(8)) / 4.);
    ModeEquation equation = with_roots(std::vector<Complex>(2 + below(2), root), below(2) == 0);
    equation.end_time = uniform(100, 1000);
    EXPECT_LT(relative_error(solve(equation, Units(), 1),
                             values_of(equation, reference_amplitudes(equation))),
              1e-11)
      << "equation " << n;
  }
}

// Each field decays into the next, and the last is stable.
TEST_F(RandomEquations, EachFieldOfADecayChainKeepsItsOwnDigits)
{
  for (unsigned n = 0; n < 20; ++n)
  {
    ModeEquation equation = start({1, 1, 1, 1});
    equation.terms.push_back({3, 3, 1, 1});
    for (unsigned f = 0; f < 3; ++f)
    {
      const double rate = power_of_ten(-1, 2) / equation.end_time;
      equation.terms.insert(equation.terms.end(),
                            {{f, f, 1, 1}, {f, f, rate, 0}, {f + 1, f, -rate, 0}});
    }
    const std::vector<Complex> amplitudes = reference_amplitudes(equation);
    const Array<double> values = solve(equation, si_like_units(), 1);
    const std::size_t length = values.size() / 4;
    for (unsigned f = 0; f < 4; ++f)
      EXPECT_LT(relative_error({&values[f * length], &values[f * length] + length},
                               values_of(equation, {amplitudes[f]})),
                1e-12)
        << "equation " << n << ", field " << f;
  }
}

// u' = (a + b dx) u + N u, where N is a Jordan block, or near one, in a basis of whole numbers.
TEST_F(RandomEquations, DefectiveMatricesInResonance)
{
  check(
    [&]
    {
      const unsigned size = 2 + below(3);
      ModeEquation equation = start(std::vector<unsigned>(size, 1));
      std::vector<std::vector<double>> matrix(size, std::vector<double>(size));
      for (unsigned i = 0; i + 1 < size; ++i)
        matrix[i][i + 1] = 1;
      matrix[size - 1][0] = gap();
      for (unsigned shear = below(3); shear > 0; --shear)
      {
        const unsigned i = below(size);
        const unsigned j = (i + 1 + below(size - 1)) % size;
        for (unsigned k = 0; k < size; ++k)
          matrix[i][k] += matrix[j][k];
        for (unsigned k = 0; k < size; ++k)
          matrix[k][j] -= matrix[k][i];
      }
      const Complex a = number(equation.complex);
      const double b = uniform(-3, 3);
      for (unsigned i = 0; i < size; ++i)
      {
        equation.terms.insert(equation.terms.end(),
                              {{i, i, 1, 1}, {i, i, -a, 0}, {i, i, -b, 0, 1}});
        for (unsigned j = 0; j < size; ++j)
          equation.terms.push_back({i, j, -matrix[i][j], 0});
      }
      add_source(equation, a + Complex(0, b * equation.kx) + gap() * number(true));
      return equation;
    });
}
} // namespace
} // namespace tgm::test
