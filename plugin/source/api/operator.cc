#include "api/operator.h"

namespace tgm
{
Operator::Operator(detail::OperatorRecipe &&recipe)
  : recipe(std::make_shared<detail::OperatorRecipe>(std::move(recipe)))
{
}

Operator Operator::wave(double c)
{
  return Operator({[c](const Scope &scope) { return wave_operator(constant(c), scope); }});
}

Operator Operator::diffusion(double c)
{
  return Operator({[c](const Scope &scope) { return diffusion_operator(constant(c), scope); }});
}

Operator Operator::wave(const std::string &c)
{
  return Operator(
    {[c](const Scope &scope) { return wave_operator(parse_expression(c, scope), scope); }});
}

Operator Operator::diffusion(const std::string &c)
{
  return Operator(
    {[c](const Scope &scope) { return diffusion_operator(parse_expression(c, scope), scope); }});
}

Operator Operator::with_data(const std::string &name, const std::vector<double> &values) const
{
  detail::OperatorRecipe copy = *recipe;
  copy.data[name] = values;
  return Operator(std::move(copy));
}

Operator Operator::general(const std::string &left_hand_side)
{
  return Operator({[=](const Scope &scope) { return parse_operator(left_hand_side, scope); }});
}

Operator Operator::equations(const std::string &text)
{
  const auto refuse = [](const Scope & /*scope*/) -> LinearOperator
  { throw InputError("Whole equations are no linear operator. Use Operator::general()."); };
  return Operator({refuse, {}, text});
}

Operator Operator::isotropic(unsigned time_order, const std::function<double(double)> &symbol)
{
  return Operator(
    {[=](const Scope &scope) { return isotropic_operator(time_order, symbol, scope); }});
}
} // namespace tgm
