#include "analysis/whole_equations.h"

#include "analysis/linearised.h"
#include "analysis/rewriting.h"
#include "base/slab.h"

#include <algorithm>

namespace tgm
{
namespace
{
// A larger one would cost more than it saves.
constexpr std::size_t largest_coefficient = 20000;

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

// The known function by which one coefficient is a multiple of another. Null if there is none.
Expr known_ratio(const Expr &coefficient, const Expr &leading, const Grid &grid)
{
  constexpr double rounding = 1e-12;
  const auto ratio_at = [&](double value)
  { return with_fields_at(coefficient, value, 0) / with_fields_at(leading, value, 0); };
  const Expr ratio = ratio_at(0.618);
  const Expr other = ratio_at(0.271);
  std::vector<Complex> values;
  for (const double share : {0.13, 0.58, 0.91})
  {
    Point point{};
    for (unsigned a = 0; a < grid.dimension(); ++a)
      point[a] =
        grid.axis(a).lower + std::pow(share, a + 1) * (grid.axis(a).upper - grid.axis(a).lower);
    values.push_back(evaluate(ratio, point, 0));
    if (!(std::abs(values.back() - evaluate(other, point, 0)) < rounding * std::abs(values.back())))
      return nullptr;
  }
  if (std::abs(values[1] - values[0]) + std::abs(values[2] - values[0]) <
      rounding * std::abs(values[0]))
    return constant(values[0]);
  return (ratio->uses & ~legendre_axes(grid)) == 0 ? ratio : nullptr;
}

// Near a singular end, other terms are as stiff as the highest along the Legendre axis. So the
// operator is bounded as a whole, as f(u) (u'' + 2 u'/x) by a multiple of the bracket. This takes
// such terms from the others, and returns their sum.
Expr take_companions(const Linearised &leading, std::vector<Linearised> &others, const Grid &grid)
{
  Expr sum = constant(0);
  const unsigned axes = legendre_axes(grid);
  for (Linearised &term : others)
  {
    const bool is_alike = same(term.field, leading.field) && !term.symbol && !leading.symbol &&
                          term.orders != leading.orders;
    const Expr ratio = is_alike && !is_zero(term.coefficient)
                         ? known_ratio(term.coefficient, leading.coefficient, grid)
                         : nullptr;
    // With several axes it must still separate.
    if (!ratio || is_constant(ratio) || (parity_of(term.orders) & axes_with_walls(grid)) != 0 ||
        (has_several(axes) && ratio->uses != differentiated_axes(term.orders)))
      continue;
    sum = sum + ratio * differentiate({{term.orders, 1}}, term.field);
    term.coefficient = constant(0);
  }
  return sum;
}

bool acts_along_legendre_axis(const Linearised &term, const Grid &grid)
{
  for (unsigned a = 0; a < 3; ++a)
    if (is_legendre(grid.axis(a)) && term.orders[a] == term.order())
      return true;
  return false;
}
} // namespace

std::vector<StiffTerm> find_stiff_terms(const Problem &problem)
{
  std::vector<StiffTerm> found;
  const Fields &fields = problem.fields;
  for (unsigned row = 0; row < fields.size() && !has_open_sides(problem.grid); ++row)
  {
    const std::vector<Linearised> left = linearised(problem.op.row(row, problem.complex));
    std::vector<Linearised> right =
      linearised(with_chained_fluxes(problem.source[row], problem.grid));
    const auto is_across_walls = [&](const Linearised &term)
    { return acts_along_legendre_axis(term, problem.grid); };
    std::stable_partition(right.begin(), right.end(), is_across_walls);
    for (const Linearised &term : right)
    {
      const Field &own = fields[term.field->index];
      const Parity flip = flip_of(term.orders, term.symbol);
      const bool is_mixed = std::count(term.orders.begin(), term.orders.end(), 0U) < 2 && flip != 0;
      if (fields[row].order == 0 || is_mixed || is_zero(term.coefficient) ||
          term.coefficient->size > largest_coefficient ||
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
      const Expr stiff =
        differentiate({{term.orders, 1}}, term.field, term.symbol) +
        (is_across_walls(term) ? take_companions(term, right, problem.grid) : constant(0));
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
