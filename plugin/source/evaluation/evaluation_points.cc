#include "evaluation/evaluation_points.h"

#include "evaluation/padding.h"
#include "evaluation/projection_rule.h"

namespace tgm
{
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
} // namespace tgm
