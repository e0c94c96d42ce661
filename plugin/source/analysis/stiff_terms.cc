#include "analysis/whole_equations.h"

#include "base/slab.h"
#include "expression/fourier_symbol.h"

#include <algorithm>

namespace tgm
{
namespace
{
// The coefficients of more terms, or larger ones, would cost more than they save.
constexpr std::size_t most_linearised = 256;
constexpr std::size_t largest_coefficient = 20000;

// coefficient * (one derivative, and a symbol, of a field)
struct Linearised
{
  Expr field;
  Orders orders;
  SymbolPointer symbol;
  Expr coefficient;

  // A symbol's order is not known, and counts as that of a Laplacian.
  unsigned order() const { return orders[0] + orders[1] + orders[2] + (symbol ? 2 : 0); }
};

void add_alike(std::vector<Linearised> &terms, const Linearised &added)
{
  for (Linearised &term : terms)
    if (same(term.field, added.field) && term.orders == added.orders &&
        same(term.symbol, added.symbol))
      return void(term.coefficient = term.coefficient + added.coefficient);
  if (terms.size() < most_linearised && !is_zero(added.coefficient))
    terms.push_back(added);
}

// The change of e with a short wave in the fields, for which coefficients pass through derivatives.
std::vector<Linearised> linearised(const Expr &e)
{
  if (e->op == Op::field)
    return {{e, {}, {}, constant(1)}};
  std::vector<Linearised> terms;
  if ((e->uses & uses_fields) == 0 || e->op == Op::reduction || e->op == Op::impulses)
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

// The highest order with which a row has this derivative in time of a field, on either side.
unsigned highest_order(const Expr &field, const std::vector<Linearised> &terms)
{
  unsigned order = 2;
  for (const Linearised &term : terms)
    order = same(term.field, field) ? std::max(order, term.order()) : order;
  return order;
}

bool has_stiff_term(unsigned field, const std::vector<Linearised> &terms)
{
  return std::any_of(terms.begin(), terms.end(),
                     [&](const Linearised &term)
                     { return term.field->index == field && term.order() >= 2; });
}
} // namespace

std::vector<StiffTerm> find_stiff_terms(const Problem &problem)
{
  std::vector<StiffTerm> found;
  const Fields &fields = problem.fields;
  for (unsigned row = 0; row < fields.size() && !has_open_sides(problem.grid); ++row)
  {
    const std::vector<Linearised> left = linearised(problem.op.row(row, problem.complex));
    const std::vector<Linearised> right = linearised(problem.source[row]);
    for (const Linearised &term : right)
    {
      const Field &own = fields[term.field->index];
      const Parity flip = parity_of(term.orders) ^ (term.symbol ? term.symbol->odd : 0);
      const bool is_mixed = std::count(term.orders.begin(), term.orders.end(), 0U) < 2 && flip != 0;
      if (fields[row].order == 0 || is_mixed || term.coefficient->size > largest_coefficient ||
          term.order() <
            std::max(highest_order(term.field, left), highest_order(term.field, right)) ||
          (own.odd_walls ^ (flip & axes_with_walls(problem.grid))) != fields[row].row_walls)
        continue;
      // Another field's term is stiff only where it is the row's one way to smooth or to carry a
      // wave.
      const bool is_own = term.field->index == row;
      if (!is_own && (flip != 0 || has_stiff_term(row, left) || has_stiff_term(row, right)))
        continue;
      const bool is_dissipative =
        flip == 0 && (own.order == 0 || (is_own && term.field->time_order + 1 == own.order));
      const Expr stiff = differentiate({{term.orders, 1}}, term.field, term.symbol);
      const auto alike = std::find_if(found.begin(), found.end(),
                                      [&](const StiffTerm &other)
                                      {
                                        return other.row == row &&
                                               other.is_dissipative == is_dissipative &&
                                               same(other.coefficient, term.coefficient);
                                      });
      if (alike == found.end())
        found.push_back({row, stiff, term.coefficient, is_dissipative});
      else
        alike->term = alike->term + stiff;
    }
  }
  return found;
}

Problem stabilised(Problem problem, const std::vector<double> &bounds)
{
  std::vector<Expr> rows;
  for (unsigned row = 0; row < problem.fields.size(); ++row)
    rows.push_back(problem.op.row(row, problem.complex));
  for (std::size_t k = 0; k < problem.stiff_terms.size(); ++k)
  {
    const StiffTerm &stiff = problem.stiff_terms[k];
    const Expr taken = constant({bounds[2 * k], bounds[2 * k + 1]}) * stiff.term;
    rows[stiff.row] = rows[stiff.row] - taken;
    problem.source[stiff.row] = problem.source[stiff.row] - taken;
  }
  problem.op.set_rows(rows, problem.fields.names());
  return problem;
}
} // namespace tgm
