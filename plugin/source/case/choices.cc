#include "case/choices.h"

namespace tgm
{
namespace
{
auto with_coefficient(LinearOperator (*make)(const Expr &, const Scope &))
{
  return [make](const Parameters &parameters, const Scope &scope)
  {
    return parameters.parse(part::coefficient.key, [&](const Text &text)
                            { return make(parse_expression(text, scope), scope); });
  };
}

LinearOperator general_operator(const Parameters &parameters, const Scope &scope)
{
  return parameters.parse(part::left_hand_side.key,
                          [&](const Text &text) { return parse_operator(text, scope); });
}
} // namespace

Choices::Choices()
{
  operators.add({"wave", "`dt(u,2)/c^2 - lap(u) = S`.", {}, with_coefficient(wave_operator)});
  operators.add({"diffusion",
                 "`dt(u) - c*lap(u) = S`, or u_t − ∇·(c∇u) = S if c varies.",
                 {},
                 with_coefficient(diffusion_operator)});
  operators.add({"general",
                 "as written in `Left hand side`.",
                 {{part::left_hand_side.key, "",
                   "For the operator `general`. Linear in the fields, with coefficients that may "
                   "vary in space; one row per field, `;` between rows."}},
                 general_operator});
  for (const Method &method : built_in_methods())
    integrators.add(
      {method.name, method.description, {}, [method](const Parameters &, const Scope &) {
         return method;
       }});
}
} // namespace tgm
