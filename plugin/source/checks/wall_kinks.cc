#include "checks/checks.h"

#include "base/text.h"

#include <algorithm>

namespace tgm
{
namespace
{
bool has_slope_at_walls(const Expr &e, unsigned direction, const Problem &problem)
try
{
  const Axis &axis = problem.grid.axis(direction);
  const double shift = 1e-4 * axis.spacing();
  double slope = 0; // in the same unit as the size: the change over the whole axis
  double size = 0;
  for (auto [point, t] : problem.span().samples(problem.grid))
  {
    size = std::max(size, std::abs(evaluate(e, point, t)));
    for (const auto &[wall, inward] : {std::pair(axis.lower, shift), std::pair(axis.upper, -shift)})
    {
      point[direction] = wall;
      const Complex on_wall = evaluate(e, point, t);
      point[direction] += inward;
      slope = std::max(slope, std::abs(evaluate(e, point, t) - on_wall) / shift *
                                (axis.upper - axis.lower));
    }
  }
  return slope > 0.1 * size;
}
catch (const RunError &) // a time series need not cover a span that is only planned
{
  return false;
}
} // namespace

Findings find_wall_kink(const Problem &problem)
{
  Expr found;
  const auto check = [&](const Expr &e)
  {
    if (found || e->op != Op::derivative || (e->arguments[0]->uses & uses_grid) != 0)
      return;
    for (unsigned a = 0; a < problem.grid.dimension(); ++a)
      if (problem.grid.axis(a).boundary != Boundary::periodic &&
          std::any_of(e->derivatives.begin(), e->derivatives.end(),
                      [a](const auto &term) { return term.first[a] > 0; }) &&
          has_slope_at_walls(e->arguments[0], a, problem))
        found = e;
  };
  for (const auto *expressions : {&problem.source, &problem.initial})
    for (const Expr &e : *expressions)
      if (visit(e, check); found)
        return {{expressions == &problem.source ? part::source : part::initial_values,
                 quote(to_text(found)) +
                   " is inaccurate: between walls its argument is mirrored, and its slope there "
                   "makes a kink. Write the derivative out instead."}};
  return {};
}
} // namespace tgm
