#include "evaluation/projection_rule.h"

#include "analysis/rewriting.h"
#include "expression/breaks.h"

namespace tgm
{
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
} // namespace tgm
