#include "analysis/wall_roots.h"

#include "base/text.h"
#include "expression/fourier_symbol.h"
#include "green/small_matrix.h"

#include <algorithm>
#include <map>

namespace tgm
{
namespace
{
// Depths at which coefficients are looked at, as shares of the axis.
constexpr double at_wall = 1e-8;
constexpr double near_wall = 1e-5;

double length_of(const Axis &axis)
{
  return axis.upper - axis.lower;
}

Complex coefficient_at(const AxisTerm &term, const Grid &grid, Wall wall, double depth)
{
  // Along other axes, a place that has nothing special about it.
  constexpr double anywhere = 0.6180339887;
  Point point{};
  for (unsigned a = 0; a < grid.dimension(); ++a)
    point[a] = grid.axis(a).lower + length_of(grid.axis(a)) * (a != wall.axis  ? anywhere
                                                               : wall.is_upper ? 1 - depth
                                                                               : depth);
  return term.factor * evaluate(term.coefficient, point, 0);
}

// A polynomial in the root, with the sizes of the terms that each coefficient is the sum of.
struct Polynomial
{
  std::vector<std::complex<long double>> coefficients = {};
  std::vector<long double> sizes = {};

  void add(std::size_t power, std::complex<long double> value, long double size)
  {
    coefficients.resize(std::max(coefficients.size(), power + 1));
    sizes.resize(coefficients.size());
    coefficients[power] += value;
    sizes[power] += size;
  }

  void add_product(long double sign, const Polynomial &a, const Polynomial &b)
  {
    for (std::size_t i = 0; i < a.sizes.size(); ++i)
      for (std::size_t j = 0; j < b.sizes.size(); ++j)
        add(i + j, sign * a.coefficients[i] * b.coefficients[j], a.sizes[i] * b.sizes[j]);
  }
};

// Row after row, for each set of columns that the rows so far can take.
Polynomial determinant(const std::vector<std::vector<Polynomial>> &matrix)
{
  constexpr std::size_t most_minors = 200000;
  const std::size_t n = matrix.size();
  std::map<std::vector<bool>, Polynomial> minors;
  minors[std::vector<bool>(n)].add(0, 1, 1);
  for (const std::vector<Polynomial> &row : matrix)
    for (const auto &[taken, minor] : std::exchange(minors, {}))
    {
      long double sign = 1;
      for (std::size_t column = n; column-- > 0;)
        if (taken[column])
          sign = -sign;
        else if (!row[column].sizes.empty())
        {
          std::vector<bool> wider = taken;
          wider[column] = true;
          minors[wider].add_product(sign, minor, row[column]);
        }
      if (minors.size() > most_minors)
        throw InputError(
          "It couples too many fields for a Legendre axis. Move some couplings to Source.");
    }
  return minors.empty() ? Polynomial() : minors.begin()->second;
}

// Nothing if it vanishes.
std::optional<std::vector<Complex>> roots_of(Polynomial polynomial)
{
  constexpr long double cancelled = 1e-12L;
  std::vector<std::complex<long double>> &c = polynomial.coefficients;
  for (std::size_t power = 0; power < c.size(); ++power)
    c[power] = std::abs(c[power]) > cancelled * polynomial.sizes[power] ? c[power] : 0;
  while (!c.empty() && c.back() == 0.L)
    c.pop_back();
  if (c.empty())
    return {};
  std::vector<Complex> roots;
  for (; c.front() == 0.L; c.erase(c.begin()))
    roots.emplace_back(0);

  // The companion matrix, in units of the roots' geometric mean.
  const auto n = static_cast<unsigned>(c.size() - 1);
  if (n == 0)
    return roots;
  const long double unit = std::pow(std::abs(c.front() / c.back()), 1.L / n);
  std::vector<Complex> companion(std::size_t(n) * n);
  for (std::size_t j = 0; j < n; ++j)
  {
    companion[j * n] = -c[n - 1 - j] / c.back() / std::pow(unit, j + 1);
    if (j + 1 < n)
      companion[j * n + j + 1] = 1;
  }
  for (const Complex root : eigenvalues(n, companion.data()))
    roots.push_back(static_cast<double>(unit) * root);
  return roots;
}

// In units of one over the axis's length: waves far shorter than the box.
constexpr double short_wave = 1e3;

// The term without its time derivatives, and with 1/length for each derivative across the wall.
Complex frozen_value(const AxisTerm &term, const Grid &grid, Wall wall)
{
  const double unit = 1 / length_of(grid.axis(wall.axis));
  Complex value = coefficient_at(term, grid, wall, at_wall);
  Point k{};
  for (unsigned a = 0; a < grid.dimension(); ++a)
  {
    const double wavenumber =
      a == wall.axis || grid.axis(a).points == 1 ? 0 : short_wave * unit * std::sqrt(0.7 + a);
    k[a] = is_legendre(grid.axis(a)) ? 0 : wavenumber;
    for (unsigned n = 0; n < term.order_along(a); ++n)
      value *= a == wall.axis ? Complex(wall.is_upper ? -unit : unit) : Complex(0, wavenumber);
  }
  return term.symbol ? value * evaluate(term.symbol->formula, k, 0) : value;
}

// Above the rates of all modes that are no shorter than those waves.
double large_rate(const std::vector<AxisTerms> &rows, const Grid &grid, Wall wall)
{
  constexpr double margin = 10;
  double rate = 0;
  for (const AxisTerms &row : rows)
  {
    std::map<unsigned, double> sizes; // by the order in time
    for (const AxisTerm &term : row)
      if (const double size = std::abs(frozen_value(term, grid, wall)); size > 0)
        sizes[term.time_order] += size * std::pow(short_wave, term.order_along(wall.axis));
    for (const auto &[order, size] : sizes)
      if (const auto &[highest, leading] = *sizes.rbegin(); order < highest)
        rate = std::max(rate, std::pow(size / leading, 1. / (highest - order)));
  }
  return rate > 0 ? margin * rate : 1;
}
} // namespace

std::optional<WallRoots> wall_roots(const std::vector<AxisTerms> &rows,
                                    const std::vector<unsigned> &fields, const Grid &grid,
                                    Wall wall)
{
  // A root below this changes a solution too little across the box to belong to one wall.
  constexpr double least_decay = 10;
  constexpr double rounding = 1e-6;

  const long double rate = large_rate(rows, grid, wall);
  std::vector<std::vector<Polynomial>> matrix(rows.size(), std::vector<Polynomial>(rows.size()));
  for (std::size_t row = 0; row < rows.size(); ++row)
    for (const AxisTerm &term : rows[row])
      if (const auto column = std::find(fields.begin(), fields.end(), term.field);
          column != fields.end())
      {
        const std::complex<long double> value =
          std::complex<long double>(frozen_value(term, grid, wall)) *
          std::pow(rate, term.time_order);
        if (!std::isfinite(std::abs(value)))
          throw InputError("The coefficient " + quote(to_text(term.coefficient)) +
                           " is not finite near a wall.");
        matrix[row][column - fields.begin()].add(term.order_along(wall.axis), value,
                                                 std::abs(value));
      }
  const std::optional<std::vector<Complex>> roots = roots_of(determinant(matrix));
  if (!roots)
    return {};
  WallRoots counts;
  for (const Complex root : *roots)
    if (std::abs(root.real()) < std::max(least_decay, rounding * std::abs(root)))
      ++counts.n_neutral;
    else if (root.real() < 0)
      ++counts.n_decaying;
  return counts;
}

// A term with the coefficient n^a and j derivatives scales like n^(a - j).
bool is_singular_at(const AxisTerms &row, const Grid &grid, Wall wall)
{
  // What two depths can tell of a power.
  constexpr double uncertainty = 0.05;
  std::map<unsigned, double> least_powers; // by the order
  for (const AxisTerm &term : row)
  {
    const double there = std::abs(coefficient_at(term, grid, wall, at_wall));
    const double further = std::abs(coefficient_at(term, grid, wall, near_wall));
    const unsigned order = term.order_along(wall.axis);
    const double power =
      there == 0 ? HUGE_VAL : std::log(further / there) / std::log(near_wall / at_wall) - order;
    // A term of the source may vanish everywhere.
    if (there == 0 && further == 0)
      continue;
    double &least = least_powers.try_emplace(order, power).first->second;
    least = std::min(least, power);
  }
  return std::any_of(least_powers.begin(), least_powers.end(),
                     [&](const auto &entry)
                     {
                       const auto &[highest, power] = *least_powers.rbegin();
                       return entry.first < highest && entry.second < power + uncertainty;
                     });
}
} // namespace tgm
