#include "analysis/rewriting.h"

#include "model/terms.h"

namespace tgm
{
namespace
{
constexpr std::size_t longest_derivative = 20000;

// Whether it meets the grid's ends as the fields do, whatever is added to it.
bool suits_the_ends(const Expr &e)
{
  return (e->uses & uses_space) == 0 && !holds(e, Op::data);
}
} // namespace

Region region_of(const Grid &grid, const TimeSpan &span)
{
  Region region;
  for (unsigned a = 0; a < 3; ++a)
    region[a] = {grid.axis(a).lower, grid.axis(a).upper};
  region[3] = {span.start, span.end};
  return region;
}

bool may_break_in_time(const Expr &e, const Region &region)
{
  Ranges ranges(region);
  return holds_node(
    e, [&](const Expr &node)
    { return (node->uses & uses_time) != 0 && (node->series || ranges.may_break(node)); });
}

Expr exact_derivative(const Derivatives &derivatives, const Expr &e, const Region &region)
try
{
  if (e->size > longest_derivative || !is_smooth(e, region))
    return nullptr;
  Expr sum = constant(0);
  for (const auto &[orders, coefficient] : derivatives)
  {
    Expr term = e;
    for (unsigned a = 0; a < 3; ++a)
      for (unsigned k = 0; k < orders[a]; ++k)
        if (term = partial_derivative(term, a); term->size > longest_derivative)
          return nullptr;
    sum = sum + constant(coefficient) * term;
  }
  // The formula may overflow where the function does not.
  return is_smooth(sum, region) ? sum : nullptr;
}
catch (const InputError &) // past the limits of an expression
{
  return nullptr;
}

Expr with_exact_derivatives(const Expr &e, const Grid &grid, const TimeSpan &span)
{
  const Region region = region_of(grid, span);
  return substitute_upwards(e,
                            [&](const Expr &node) -> Expr
                            {
                              if (node->op != Op::derivative || node->symbol)
                                return nullptr;
                              Expr known = constant(0);
                              Expr rest = known;
                              for (const Expr &term : summands(node->arguments[0]))
                              {
                                Expr &part = (term->uses & uses_grid) == 0 ? known : rest;
                                part = part + term;
                              }
                              if ((known->uses & uses_space) == 0 || !suits_the_ends(rest))
                                return nullptr;
                              const Expr exact = exact_derivative(node->derivatives, known, region);
                              return exact ? exact + differentiate(node->derivatives, rest) : exact;
                            });
}
} // namespace tgm
