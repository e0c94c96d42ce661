#include "checks/checks.h"

#include "base/text.h"

namespace tgm
{
namespace
{
// The highest order with which the expression differentiates this field along the axis, or -1 if it
// does not hold the field.
int order_along(const Expr &e, unsigned field, unsigned axis)
{
  int order = e->op == Op::field && e->index == field ? 0 : -1;
  for (const Expr &argument : e->arguments)
    if ((argument->uses & uses_fields) != 0)
      order = std::max(order, order_along(argument, field, axis));
  int own = 0;
  for (const auto &part : e->derivatives)
    own = std::max(own, static_cast<int>(part.first[axis]));
  return order < 0 ? order : order + own;
}
} // namespace

std::string transported_between_walls(const Problem &problem)
{
  for (unsigned f = 0; f < problem.fields.size(); ++f)
    for (unsigned a = 0; a < problem.grid.dimension(); ++a)
      if (problem.grid.axis(a).has_walls() && problem.fields[f].order == 1 &&
          order_along(problem.op.row(f, problem.complex) - problem.source[f], f, a) == 1)
        return quote(problem.fields[f].name) + " along " + "xyz"[a];
  return {};
}
} // namespace tgm
