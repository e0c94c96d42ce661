#include "evaluation/evaluation_points.h"

#include "analysis/rewriting.h"
#include "expression/breaks.h"
#include "expression/functions.h"

namespace tgm
{
namespace
{
constexpr double highest_degree = 32;

// A coefficient that varies in space has modes of its own, and so counts like a field.
double degree(const Expr &e)
{
  if (!holds_fields(e) || e->op == Op::field)
    return (e->uses & (uses_space | uses_grid)) != 0 ? 1 : 0;
  std::vector<double> degrees;
  degrees.reserve(e->arguments.size());
  for (const Expr &argument : e->arguments)
    degrees.push_back(degree(argument));
  const double largest = *std::max_element(degrees.begin(), degrees.end());
  const Expr &first = e->arguments.front();
  const Expr &last = e->arguments.back();
  switch (e->op)
  {
  case Op::add:
  case Op::subtract:
  case Op::negate:
  case Op::reduction:
  case Op::trace:
  case Op::odd:
  case Op::derivative:
  case Op::conj:
  case Op::real:
  case Op::imag:
    return largest;
  case Op::multiply:
    return degrees[0] + degrees[1];
  case Op::divide:
    return !holds_fields(last) ? degrees[0] + degrees[1] : std::max(largest, 3.);
  case Op::select:
    return degrees[0] == 0 ? largest : std::max(largest, 3.);
  case Op::power:
    if (const double n = last->value.real(); is_whole_exponent(last) && n > 0)
      return n * (first->op == Op::abs && std::fmod(n, 2) == 0 ? degree(first->arguments[0])
                                                               : degrees[0]);
    [[fallthrough]];
  default:
    return std::max(largest, 3.);
  }
}

// Products of two polynomials of the axis alias onto none with so many nodes.
std::size_t three_halves(std::size_t n)
{
  return (3 * n + 1) / 2;
}
} // namespace

std::vector<long double> breaks_across(const std::vector<Expr> &expressions, const Grid &grid,
                                       unsigned axis)
{
  // Enough for some hundreds.
  constexpr unsigned most_searches = 30000;
  return find_breaks(expressions, region_of(grid, {}), axis, most_searches).places;
}

QuadraturePointer projection_rule(const std::vector<Expr> &expressions, const Grid &grid,
                                  unsigned axis, std::size_t n)
{
  // A few polynomials still see a function that has more.
  constexpr std::size_t least_spare_nodes = 8;
  // Each piece takes all nodes.
  constexpr std::size_t most_breaks = 32;
  const std::size_t n_nodes = std::max(three_halves(n), n + least_spare_nodes);
  const std::vector<long double> breaks = breaks_across(expressions, grid, axis);
  return breaks.empty() || breaks.size() > most_breaks ? gauss_quadrature(n_nodes)
                                                       : piecewise_quadrature(n_nodes, breaks);
}

Space evaluation_points(const Space &space, const std::vector<Expr> &expressions, Evaluation kind)
{
  // A projection may take as many points as a large grid has, or three halves along each axis.
  constexpr std::size_t most_projected_points = 1U << 23U;
  constexpr std::size_t most_nodes = 1U << 14U;

  const Grid grid =
    kind == Evaluation::padded ? padded_grid(space.grid(), expressions) : space.grid();
  // The value at a point takes one polynomial through all nodes.
  const bool may_cut =
    !holds_node(expressions, [](const Expr &e) { return is_reduction(e, ReductionKind::point); });
  std::vector<Axis> axes;
  Nodes nodes;
  std::size_t n_points = grid.size();
  for (unsigned a = 0; a < grid.dimension(); ++a)
  {
    Axis &axis = axes.emplace_back(grid.axis(a));
    const auto is_on_wall = [a](const Expr &e)
    { return e->op == Op::trace && Wall::of(e->index).axis == a; };
    if (!is_legendre(axis) || holds_node(expressions, is_on_wall))
      continue;
    const std::size_t n = axis.points;
    nodes[a] = gauss_quadrature(kind == Evaluation::padded ? n : three_halves(n));
    if (kind == Evaluation::projected && may_cut)
      if (QuadraturePointer rule = projection_rule(expressions, grid, a, n);
          rule->nodes.size() <= most_nodes &&
          n_points / n * rule->nodes.size() <= most_projected_points)
        nodes[a] = std::move(rule);
    axis.points = nodes[a]->nodes.size();
    n_points = n_points / n * axis.points;
  }
  return {Grid(axes), space.complex, space.communicator, space.threads, nodes};
}

Grid padded_grid(const Grid &grid, const std::vector<Expr> &expressions)
{
  double p = 1;
  for (const Expr &e : expressions)
    p = std::max(p, degree(e));
  if (p > highest_degree)
    throw InputError("Source: its degree is past the limit of 32 for Dealiasing = padding.");
  std::vector<Axis> axes;
  for (unsigned a = 0; a < grid.dimension(); ++a)
  {
    Axis &axis = axes.emplace_back(grid.axis(a));
    if (is_legendre(axis))
    {
      axis.points = ((static_cast<std::size_t>(p) + 1) * axis.points + 1) / 2;
      continue;
    }
    // A product of p modes up to K reaches p K, whose alias p K - M must lie below -K.
    const std::size_t highest = ModeAxis(axis, false).period / 2;
    if (p == 1 || highest == 0)
      continue;
    const std::size_t period = fast_size((static_cast<std::size_t>(p) + 1) * highest + 1);
    axis.points = !axis.has_walls() ? period : period / 2 + 1;
  }
  return Grid(axes);
}
} // namespace tgm
