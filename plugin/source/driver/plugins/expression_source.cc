#include "driver/input/simulation.h"

namespace tgm
{
namespace
{
std::vector<Expr> read_source(const Parameters &parameters, const LinearOperator &op,
                              const Scope &scope)
{
  return parameters.parse("Equation/Source",
                          [&](const std::string &text) { return parse_source(text, op, scope); });
}

const Sources::Registration
  expression({"expression",
              "as written in `Source`.",
              {{"Equation/Source", "0",
                "S, with one row per field and `;` between rows. It may use x, y, z, t, the "
                "fields, their space derivatives, and time derivatives below the highest."}},
              read_source});
} // namespace
} // namespace tgm
