#include "driver/input/simulation.h"
#include "driver/input/values.h"

namespace tgm
{
namespace
{
auto with_coefficient(LinearOperator (*make)(double, const Scope &))
{
  return [make](const Parameters &parameters, const Scope &scope)
  {
    return parameters.parse("Equation/Coefficient", [&](const std::string &text)
                            { return make(parse_number(text, scope), scope); });
  };
}

LinearOperator general_operator(const Parameters &parameters, const Scope &scope)
{
  return parameters.parse("Equation/Left hand side",
                          [&](const std::string &text) { return parse_operator(text, scope); });
}

const Operators::Registration
  wave({"wave", "`dt(u,2)/c^2 - lap(u) = S`.", {}, with_coefficient(wave_operator)});

const Operators::Registration
  diffusion({"diffusion", "`dt(u) - c*lap(u) = S`.", {}, with_coefficient(diffusion_operator)});

const Operators::Registration
  general({"general",
           "as written in `Left hand side`.",
           {{"Equation/Left hand side", "",
             "For the operator `general`. Linear in the fields, with constant coefficients; one "
             "row per field, `;` between rows."}},
           general_operator});
} // namespace
} // namespace tgm
