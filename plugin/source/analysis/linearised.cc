#include "analysis/linearised.h"

#include "expression/fourier_symbol.h"

#include <algorithm>

namespace tgm
{
namespace
{
// The coefficients of more terms would cost more than they save.
constexpr std::size_t most_linearised = 256;

void add_alike(std::vector<Linearised> &terms, const Linearised &added)
{
  for (Linearised &term : terms)
    if (same(term.field, added.field) && term.orders == added.orders &&
        same(term.symbol, added.symbol))
      return void(term.coefficient = term.coefficient + added.coefficient);
  if (terms.size() < most_linearised && !is_zero(added.coefficient))
    terms.push_back(added);
}
} // namespace

std::vector<Linearised> linearised(const Expr &e)
{
  if (e->op == Op::field)
    return {{e, {}, {}, constant(1)}};
  std::vector<Linearised> terms;
  if (!holds_fields(e) || e->op == Op::reduction || e->op == Op::impulses)
    return terms;
  for (auto argument = e->arguments.begin(); argument != e->arguments.end(); ++argument)
  {
    if (std::find(e->arguments.begin(), argument, *argument) != argument)
      continue;
    const auto seeded = [&](const Expr &node)
    { return node == e ? nullptr : constant(node == *argument); };
    for (const Linearised &inner : linearised(*argument))
    {
      if (e->op != Op::derivative)
        add_alike(
          terms, {inner.field, inner.orders, inner.symbol, chained(e, seeded) * inner.coefficient});
      for (const auto &[orders, factor] : compose(e->derivatives, {{inner.orders, 1}}))
        add_alike(terms, {inner.field, orders, product(e->symbol, inner.symbol),
                          constant(factor) * inner.coefficient});
    }
  }
  return terms;
}

Expr with_fields_at(const Expr &coefficient, double value, double slope)
{
  return substitute(coefficient,
                    [&](const Expr &e) -> Expr
                    {
                      if (e->op == Op::derivative)
                        return constant(slope);
                      const bool is_opaque = e->op == Op::field || e->op == Op::reduction ||
                                             e->op == Op::series || e->op == Op::time ||
                                             ((e->uses & uses_grid) != 0 && e->arguments.empty());
                      return is_opaque ? constant(value) : nullptr;
                    });
}
} // namespace tgm
