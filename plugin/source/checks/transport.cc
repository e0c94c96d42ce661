#include "checks/checks.h"

#include "analysis/walled_system.h"
#include "base/text.h"

namespace tgm
{
std::string transported_between_walls(const Problem &problem)
{
  for (unsigned f = 0; f < problem.fields.size(); ++f)
    for (unsigned a = 0; a < problem.grid.dimension(); ++a)
      if (has_mirrored_walls(problem.grid.axis(a)) && problem.fields[f].order == 1 &&
          order_along(problem.op.row(f, problem.complex) - problem.source[f], f, a) == 1)
        return quote(problem.fields[f].name) + " along " + "xyz"[a];
  return {};
}
} // namespace tgm
