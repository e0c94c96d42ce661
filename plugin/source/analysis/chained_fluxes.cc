#include "analysis/rewriting.h"

namespace tgm
{
namespace
{
bool may_jump_along(const Expr &root, unsigned axis)
{
  return holds_node(root, [&](const Expr &e)
                    { return is_switch(e) && (e->uses & (uses_grid | 1U << axis)) != 0; });
}

// The derivative goes down to the fields and to Data, unless it would pass over a jump.
Expr chained_along(unsigned axis, const Expr &root)
{
  if (may_jump_along(root, axis))
    return derivative_along(axis, root);
  const auto known = [&](const Expr &e) -> Expr
  {
    if ((e->uses & uses_grid) == 0)
      return partial_derivative(e, axis);
    if (e->op == Op::reduction || e->op == Op::impulses)
      return constant(0);
    if (e->op == Op::derivative && !e->arguments[0]->arguments.empty())
      return with_arguments(e, {chained_along(axis, e->arguments[0])});
    const bool is_leaf =
      e->arguments.empty() || e->op == Op::derivative || e->op == Op::trace || e->op == Op::odd;
    return is_leaf ? derivative_along(axis, e) : nullptr;
  };
  return chained(root, known);
}
} // namespace

Expr with_chained_fluxes(const Expr &root, const Grid &grid)
{
  const auto expand = [&](const Expr &e) -> Expr
  {
    if (e->op != Op::derivative || !holds_fields(e) || e->arguments[0]->op == Op::field)
      return nullptr;
    Expr sum = constant(0);
    for (const auto &[given, factor] : e->derivatives)
    {
      Orders orders = given;
      Expr term = e->arguments[0];
      for (unsigned a = 0; a < 3; ++a)
        for (; is_legendre(grid.axis(a)) && orders[a] > 0; --orders[a])
          term = chained_along(a, term);
      sum = sum + differentiate({{orders, factor}}, term, e->symbol);
    }
    return sum;
  };
  return legendre_axes(grid) == 0 ? root : substitute_upwards(root, expand);
}
} // namespace tgm
