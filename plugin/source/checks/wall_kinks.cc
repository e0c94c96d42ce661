#include "checks/checks.h"

#include "base/text.h"
#include "model/walls.h"

#include <algorithm>

namespace tgm
{
Findings find_wall_kink(const Problem &problem)
{
  Expr found;
  const auto check = [&](const Expr &e)
  {
    if (found || e->op != Op::derivative || e->symbol || (e->arguments[0]->uses & uses_grid) != 0)
      return;
    for (unsigned a = 0; a < problem.grid.dimension(); ++a)
      if (has_mirrored_walls(problem.grid.axis(a)) &&
          (differentiated_axes(e->derivatives) >> a & 1U) != 0 &&
          wall_values(e->arguments[0], a, problem.grid, problem.span()).have_slope)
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
