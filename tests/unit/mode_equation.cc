#include "mode_equation.h"

#include "base/text.h"

#include <boost/multiprecision/cpp_complex.hpp>

#include <numeric>

namespace tgm::test
{
namespace
{
using Big = boost::multiprecision::cpp_complex_50;
using Rows = std::vector<std::vector<Big>>;

Big big(Complex z)
{
  return {z.real(), z.imag()};
}

Complex rounded(const Big &z)
{
  return {static_cast<double>(z.real()), static_cast<double>(z.imag())};
}

void add_multiple(std::vector<Big> &sum, const Big &factor, const std::vector<Big> &row)
{
  for (std::size_t j = 0; !factor.is_zero() && j < sum.size(); ++j)
    if (!row[j].is_zero())
      sum[j] += factor * row[j];
}

// diagonal I + factor A B
Rows multiply_add(int diagonal, const Big &factor, const Rows &a, const Rows &b)
{
  Rows c(a.size(), std::vector<Big>(a.size()));
  for (std::size_t i = 0; i < a.size(); ++i)
  {
    c[i][i] = diagonal;
    for (std::size_t k = 0; k < a.size(); ++k)
      add_multiple(c[i], factor * a[i][k], b[k]);
  }
  return c;
}

// exp(t M), by squaring a Taylor polynomial whose remainder is below 1e-30.
Rows exponential(const Rows &m, double t)
{
  double norm = 1;
  for (const auto &row : m)
    for (const Big &entry : row)
      norm += t * std::abs(rounded(entry));
  const int squarings = std::ilogb(norm) + 11;
  Rows power = multiply_add(1, 0, m, m);
  for (int degree = 8; degree > 0; --degree)
    power = multiply_add(1, Big(std::ldexp(t, -squarings)) / degree, m, power);
  for (int n = 0; n < squarings; ++n)
    power = multiply_add(0, 1, power, power);
  return power;
}

// Gauss-Jordan elimination of the leading columns, which must be diagonally dominant.
void eliminate(Rows &rows)
{
  for (std::size_t p = 0; p < rows.size(); ++p)
  {
    const Big pivot = rows[p][p];
    for (Big &entry : rows[p])
      entry /= pivot;
    for (std::size_t r = 0; r < rows.size(); ++r)
      if (r != p)
        add_multiple(rows[r], Big(-rows[r][p]), rows[p]);
  }
}

unsigned first_component(const ModeEquation &equation, unsigned field)
{
  return std::accumulate(equation.orders.begin(), equation.orders.begin() + field, 0U);
}

std::vector<Axis> axes(double length)
{
  return {{3, 0, 2 * pi * length}, {3, 0, 2 * pi * length}};
}

std::string text(Complex z)
{
  return "(" + exact_text(z.real()) + (z.imag() == 0 ? "" : " + i*" + exact_text(z.imag())) + ")";
}

std::string derivative(const std::string &name, const std::string &of, unsigned order)
{
  return order == 0 ? of : name + "(" + of + "," + std::to_string(order) + ")";
}

std::string field_name(unsigned field)
{
  return "u" + std::to_string(field);
}

// amplitude * exp(i k.x + rate t), or its real part
std::string plane_wave(const ModeEquation &equation, const Units &units, Complex amplitude,
                       Complex rate)
{
  const std::string phase = text(equation.kx / units.length) + "*x + " +
                            text(equation.ky / units.length) + "*y + " + text(std::arg(amplitude)) +
                            " + " + text(rate.imag() / units.time) + "*t";
  return text(std::abs(amplitude)) + "*exp(" + text(rate.real() / units.time) + "*t)*" +
         (equation.complex ? "exp(i*(" + phase + "))" : "cos(" + phase + ")");
}
} // namespace

// The state is extended by t^m exp(a t) for each source and each power m up to its own.
std::vector<Complex> reference_amplitudes(const ModeEquation &equation)
{
  const std::size_t n_fields = equation.orders.size();
  std::vector<Complex> start = equation.initial;
  for (const ModeEquation::Source &source : equation.sources)
  {
    start.emplace_back(1);
    start.resize(start.size() + source.power);
  }
  Rows matrix(start.size(), std::vector<Big>(start.size()));
  // Each row reads: (leading columns) * highest derivatives = (other columns) * extended state.
  Rows rows(n_fields, std::vector<Big>(n_fields + start.size()));
  for (const ModeEquation::Term &term : equation.terms)
  {
    Big factor = big(term.coefficient);
    for (unsigned n = 0; n < term.x_order + term.y_order; ++n)
      factor *= Big(0, n < term.x_order ? equation.kx : equation.ky);
    if (term.time_order == equation.orders[term.field])
      rows[term.row][term.field] += factor;
    else
      rows[term.row][n_fields + first_component(equation, term.field) + term.time_order] -= factor;
  }
  std::size_t at = equation.initial.size();
  for (const ModeEquation::Source &source : equation.sources)
  {
    rows[source.row][n_fields + at + source.power] = big(source.amplitude);
    for (unsigned m = 0; m <= source.power; ++m, ++at)
    {
      matrix[at][at] = big(source.rate);
      matrix[at][at - 1] = m;
    }
  }
  eliminate(rows);
  for (unsigned f = 0; f < n_fields; ++f)
  {
    const unsigned last = first_component(equation, f + 1) - 1;
    for (unsigned c = first_component(equation, f); c < last; ++c)
      matrix[c][c + 1] = 1;
    std::copy_n(&rows[f][n_fields], start.size(), matrix[last].begin());
  }

  const Rows propagator = exponential(matrix, equation.end_time);
  std::vector<Complex> amplitudes;
  for (std::size_t c = 0; c < equation.initial.size(); ++c)
  {
    Big sum = 0;
    for (std::size_t j = 0; j < start.size(); ++j)
      sum += propagator[c][j] * big(start[j]);
    amplitudes.push_back(rounded(sum));
  }
  return amplitudes;
}

Array<double> values_of(const ModeEquation &equation, const std::vector<Complex> &amplitudes)
{
  const Grid grid(axes(1));
  Array<double> values;
  for (const Complex amplitude : amplitudes)
    for (std::size_t p = 0; p < grid.size(); ++p)
    {
      const Point x = grid.point(p);
      const Complex value = amplitude * std::polar(1., equation.kx * x[0] + equation.ky * x[1]);
      values.push_back(value.real());
      if (equation.complex)
        values.push_back(value.imag());
    }
  return values;
}

Array<double> solve(const ModeEquation &equation, const Units &units, unsigned n_steps)
{
  std::vector<std::string> left(equation.orders.size(), "0");
  std::vector<std::string> right = left;
  for (const ModeEquation::Term &term : equation.terms)
    left[term.row] +=
      " + " +
      text(term.coefficient * units.rows[term.row] / units.fields[term.field] *
           std::pow(units.time, term.time_order) *
           std::pow(units.length, term.x_order + term.y_order)) +
      "*" +
      derivative(
        "dt",
        derivative("dx", derivative("dy", field_name(term.field), term.y_order), term.x_order),
        term.time_order);
  for (const ModeEquation::Source &source : equation.sources)
    right[source.row] +=
      " + (t/" + text(units.time) + ")^" + std::to_string(source.power) + "*" +
      plane_wave(equation, units, source.amplitude * units.rows[source.row], source.rate);

  std::vector<std::string> fields;
  std::vector<std::string> initial;
  std::vector<double> sizes;
  for (unsigned f = 0; f < equation.orders.size(); ++f)
  {
    fields.push_back(field_name(f));
    for (unsigned n = 0; n < equation.orders[f]; ++n)
    {
      sizes.push_back(units.fields[f] / std::pow(units.time, n));
      initial.push_back(
        derivative("dt", fields[f], n) + " = " +
        plane_wave(equation, units, equation.initial[initial.size()] * sizes.back(), 0));
    }
  }

  const Problem problem =
    make_problem(axes(units.length), join(left, ";"), join(right, ";"), join(initial, ";"),
                 equation.end_time * units.time, join(fields, ","));
  Array<double> values;
  for (unsigned c = 0; c < sizes.size(); ++c)
    for (const double value : solve(problem, tgm_with(SourceRule::exact), n_steps, c))
      values.push_back(value / sizes[c]);
  return values;
}
} // namespace tgm::test
