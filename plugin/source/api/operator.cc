#include "equation/linear_operator.h"

#include <tgm/exceptions.h>

namespace tgm
{
Operator Operator::wave(double c)
{
  Operator op;
  op.build = [c](const Scope &scope) { return wave_operator(c, scope); };
  return op;
}

Operator Operator::diffusion(double c)
{
  Operator op;
  op.build = [c](const Scope &scope) { return diffusion_operator(c, scope); };
  return op;
}

Operator Operator::general(const std::string &left_hand_side)
{
  Operator op;
  op.build = [left_hand_side](const Scope &scope) { return parse_operator(left_hand_side, scope); };
  return op;
}

Operator Operator::isotropic(unsigned time_order, const std::function<double(double)> &symbol)
{
  if (time_order < 1 || !symbol)
    throw InputError("An isotropic operator needs a time order of at least 1, and a symbol.");
  Operator op;
  op.build = [=](const Scope &scope) { return isotropic_operator(time_order, symbol, scope); };
  return op;
}
} // namespace tgm
