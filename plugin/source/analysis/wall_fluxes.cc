#include "analysis/rewriting.h"

#include "base/slab.h"
#include "expression/fourier_symbol.h"
#include "model/terms.h"
#include "model/walls.h"

namespace tgm
{
namespace
{
// The sum over b <= a of (a choose b) D^b known D^(a-b) unknown. Null if `known` is not smooth.
Expr product_rule(const Derivatives &derivatives, const Factors &product, const Region &region)
{
  // By the orders that fall on the known factor.
  std::map<Orders, Derivatives> terms;
  for (const auto &[orders, coefficient] : derivatives)
  {
    std::map<Orders, Derivatives> own = {{Orders{}, no_derivative(coefficient)}};
    for (unsigned a = 0; a < 3; ++a)
      for (unsigned k = 0; k < orders[a]; ++k)
      {
        std::map<Orders, Derivatives> next;
        for (const auto &[of_known, of_unknown] : own)
        {
          Orders higher = of_known;
          ++higher[a];
          add_to(next[higher], of_unknown);
          add_to(next[of_known], compose(of_unknown, {{orders_along(a), 1}}));
        }
        own = std::move(next);
      }
    for (const auto &[of_known, of_unknown] : own)
      add_to(terms[of_known], of_unknown);
  }
  Expr sum = constant(0);
  for (const auto &[of_known, of_unknown] : terms)
  {
    const Expr known = exact_derivative({{of_known, 1}}, product.known, region);
    if (!known)
      return nullptr;
    sum = sum + known * differentiate(of_unknown, product.unknown);
  }
  return sum;
}

// The derivative of one term, or null if mirroring serves.
Expr mended(const Derivatives &derivatives, const Expr &term, Parity odd_walls,
            const Problem &problem)
{
  const Factors product = factors_of(term);
  if (is_constant(product.unknown) || (product.known->uses & (uses_space | uses_grid)) == 0)
    return nullptr;
  Parity made_odd = 0;
  bool has_kink = false;
  for (unsigned a = 0; a < problem.grid.dimension(); ++a)
  {
    unsigned order = 0;
    for (const auto &part : derivatives)
      order = std::max(order, part.first[a]);
    if (order == 0 || !has_mirrored_walls(problem.grid.axis(a)))
      continue;
    const WallValues on_walls = wall_values(product.known, a, problem.grid, problem.span());
    const int sign =
      symmetry(product.unknown, a,
               [&](const Expr &field) { return problem.fields[field->index].odd_walls; });
    const int wanted = (odd_walls >> a & 1U) != order % 2 ? -1 : 1;
    if (order == 1 && wanted == -1 && on_walls.vanish && !is_shifted(odd_walls, a))
      made_odd |= sign != -1 ? 1U << a : 0;
    // A flux of the right parity, as in dx(c*dx(u)), is left in the form that conserves.
    else if (on_walls.have_slope && (on_walls.vanish || sign != wanted || (order > 1 && sign == 1)))
      has_kink = true;
  }
  if (Expr expanded =
        has_kink ? product_rule(derivatives, product, region_of(problem.grid, problem.span()))
                 : nullptr)
    return expanded;
  return made_odd == 0 ? nullptr : differentiate(derivatives, odd_about(made_odd, term));
}
} // namespace

Expr with_wall_symbols(const Expr &e, Parity odd_walls, const Grid &grid)
{
  const Parity walls = axes_with_walls(grid);
  bool has_symbol = false;
  visit(e,
        [&](const Expr &node)
        {
          if (node->symbol && walls != 0)
          {
            node->symbol->require_parity(walls);
            has_symbol = true;
          }
        });
  if (!has_symbol)
    return e;
  const auto in_series = [&](const Expr &node) -> Expr
  {
    return node->symbol
             ? with_arguments(node,
                              {odd_about(odd_walls ^ (flip_of(*node) & walls), node->arguments[0])})
             : nullptr;
  };
  Expr sum = constant(0);
  for (const Expr &term : summands(e))
    sum = sum + (!holds_fields(term) ? substitute(term, in_series) : term);
  return sum;
}

Expr with_wall_fluxes(const Expr &e, Parity odd_walls, const Problem &problem)
{
  return substitute_upwards(e,
                            [&](const Expr &node) -> Expr
                            {
                              if (node->op != Op::derivative || node->symbol)
                                return nullptr;
                              return differentiated_by_terms(
                                node, [&](const Expr &term)
                                { return mended(node->derivatives, term, odd_walls, problem); });
                            });
}
} // namespace tgm
