#include "legendre/term_matrices.h"

#include "base/text.h"
#include "evaluation/grid_evaluator.h"
#include "evaluation/projection_rule.h"

#include <numeric>

namespace tgm::legendre
{
namespace
{
// A coefficient at the nodes of a rule, and on the two walls.
struct SampledCoefficient
{
  Quadrature rule;
  Eigen::VectorXcd values;
  std::array<Complex, 2> on_walls;
};

SampledCoefficient sample_formula(const Expr &coefficient, const Grid &grid, unsigned axis)
{
  // Just inside, where a quotient such as sin(x)/x has a value.
  constexpr long double wall = 1 - 1e-14L;
  const Axis &along = grid.axis(axis);
  const auto value_at = [&](long double place)
  {
    Point point{};
    point[axis] = coordinate_at(along, place);
    return evaluate(coefficient, point, 0);
  };
  SampledCoefficient sampled{*projection_rule({coefficient}, grid, axis, along.points),
                             {},
                             {value_at(-wall), value_at(wall)}};
  sampled.values.resize(static_cast<Index>(sampled.rule.nodes.size()));
  std::transform(sampled.rule.nodes.begin(), sampled.rule.nodes.end(), sampled.values.begin(),
                 value_at);
  return sampled;
}

// At the grid's own points, between which a jump would ring.
SampledCoefficient sample_data(const Expr &coefficient, const Grid &grid, unsigned axis,
                               const Communicator &ranks)
{
  constexpr double rounding = 1e-10;
  const Space space(grid, true, ranks);
  const Array<double> all = sample(space, coefficient, 0);
  const auto *values = reinterpret_cast<const Complex *>(all.data());
  const std::size_t n = grid.axis(axis).points;
  std::size_t stride = 1;
  for (unsigned a = 0; a < axis; ++a)
    stride *= grid.axis(a).points;

  Eigen::VectorXcd line = Eigen::VectorXcd::Zero(static_cast<Index>(n));
  for (std::size_t j = 0; j < n; ++j)
    if (const std::size_t k = j * stride - space.slab.first_point(); k < space.slab.size())
      line[static_cast<Index>(j)] = values[k];
  space.communicator.sum(as_doubles(line.data()), 2 * n);
  bool differs = false;
  for (std::size_t k = 0; k < space.slab.size(); ++k)
  {
    const Complex expected = line[static_cast<Index>((space.slab.first_point() + k) / stride % n)];
    differs = differs || std::abs(values[k] - expected) > rounding * std::abs(expected);
  }
  if (space.communicator.any(differs))
    throw InputError("The coefficient " + quote(to_text(coefficient)) +
                     " varies along other axes than " + "xyz"[axis] +
                     ", but with a Legendre axis those on the left may vary only along it. Keep a "
                     "part of that kind on the left, and move the rest to Source.");
  return {lobatto_quadrature(n), line, {line[0], line[line.size() - 1]}};
}

// A formula around the Data may be singular on a wall. They are then interpolated to other nodes.
SampledCoefficient sample_coefficient(const Expr &coefficient, const Grid &grid, unsigned axis,
                                      const Communicator &ranks)
{
  if ((coefficient->uses & uses_grid) != 0)
    if (SampledCoefficient sampled = sample_data(coefficient, grid, axis, ranks);
        sampled.values.allFinite())
      return sampled;
  const auto interpolated = [&](const Expr &e) -> Expr
  {
    if ((e->uses & uses_grid) == 0 ||
        !(e->arguments.empty() || e->op == Op::derivative || e->op == Op::reduction))
      return nullptr;
    const auto part = [along = grid.axis(axis), axis](const Eigen::VectorXd &values)
    {
      return callback(1U << axis,
                      [=](const Point &point, double /*time*/)
                      {
                        const std::vector<double> weights = series_weights(along, point[axis]);
                        return std::inner_product(weights.begin(), weights.end(), values.begin(),
                                                  0.);
                      });
    };
    const Eigen::VectorXcd values = sample_data(e, grid, axis, ranks).values;
    return e->complex ? part(values.real()) + constant({0, 1}) * part(values.imag())
                      : part(values.real());
  };
  return sample_formula(substitute(coefficient, interpolated), grid, axis);
}

// Entries that are only rounding are dropped, so that a symmetry shows in the pattern.
Dense<double> product_matrix(const Quadrature &rule, const Eigen::VectorXd &values, Index n)
{
  const auto n_nodes = static_cast<Index>(rule.nodes.size());
  const std::vector<double> projection = rule.projection(n);
  const std::vector<double> polynomials = rule.values(n);
  const Dense<double> product = product_of<double>(
    Eigen::Map<const Dense<double>>(projection.data(), n, n_nodes) * values.asDiagonal(),
    Eigen::Map<const Dense<double>>(polynomials.data(), n, n_nodes).transpose());
  const Eigen::VectorXd sizes =
    Eigen::Map<const Dense<double>>(projection.data(), n, n_nodes).cwiseAbs() * values.cwiseAbs();
  constexpr double rounding = 2e-14;
  const Dense<double> noise =
    rounding * sizes.replicate(1, n).cwiseMax(sizes.transpose().replicate(n, 1));
  return (product.array().abs() > noise.array()).select(product, 0);
}
} // namespace

TermMatrices::TermMatrices(const LineEquation &equation, const Grid &grid,
                           const Communicator &ranks)
  : n(static_cast<Index>(grid.axis(equation.axis).points)),
    length(grid.axis(equation.axis).upper - grid.axis(equation.axis).lower),
    derivative(Dense<double>::Zero(n, n))
{
  const std::vector<double> norms = legendre_values(n, 1);
  for (Index column = 0; column < n; ++column)
    for (Index row = column - 1; row >= 0; row -= 2)
      derivative(row, column) = 2 / length * norms[row] * norms[column];

  const auto term_of = [&](const LineTerm &term) -> Term
  {
    const Expr &coefficient = term.coefficient;
    if (is_constant(coefficient))
      return {with_derivatives(Dense<double>::Identity(n, n), term.order), {}, {1, 1}};
    const auto [rule, values, on_walls] =
      sample_coefficient(coefficient, grid, equation.axis, ranks);
    if (!values.allFinite())
      throw InputError("The coefficient " + quote(to_text(coefficient)) +
                       " is not finite at some point.");
    Term made{matrix_of(term, product_matrix(rule, values.real(), n),
                        {on_walls[0].real(), on_walls[1].real()}),
              {},
              on_walls};
    if (!vanishes(values.imag()))
      made.imaginary = matrix_of(term, product_matrix(rule, values.imag(), n),
                                 {on_walls[0].imag(), on_walls[1].imag()});
    is_real = is_real && made.imaginary.size() == 0;
    return made;
  };
  for (const LineEquation::Row &row : equation.rows)
  {
    terms.emplace_back();
    for (const LineTerm &term : row.terms)
      terms.back().push_back(blame(part::left_hand_side, [&] { return term_of(term); }));
  }
}

Dense<double> TermMatrices::with_derivatives(Dense<double> matrix, unsigned order) const
{
  for (unsigned k = 0; k < order; ++k)
    matrix = product_of(matrix, derivative);
  return matrix;
}

Eigen::RowVectorXd TermMatrices::trace(bool is_upper, unsigned order) const
{
  const std::vector<double> values = legendre_values(n, is_upper ? 1 : -1);
  return with_derivatives(Eigen::Map<const Dense<double>>(values.data(), 1, n), order);
}

// A flux q is taken by parts: the mean of p q' is [p q]/length less that of p' q.
Dense<double> TermMatrices::matrix_of(const LineTerm &term, const Dense<double> &product,
                                      std::array<double, 2> on_walls) const
{
  if (!term.is_flux)
    return with_derivatives(product, term.order);
  const Eigen::RowVectorXd lower = trace(false, 0);
  const Eigen::RowVectorXd upper = trace(true, 0);
  const Dense<double> of_walls =
    (on_walls[1] * upper.transpose() * upper - on_walls[0] * lower.transpose() * lower) / length;
  return with_derivatives(of_walls - product_of<double>(derivative.transpose(), product),
                          term.order);
}
} // namespace tgm::legendre
