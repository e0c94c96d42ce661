#pragma once

#include "model/linear_operator.h"

#include <tgm/operator.h>

namespace tgm::detail
{
// What an Operator holds until its fields and axes are known.
struct OperatorRecipe
{
  static LinearOperator resolve(const Operator &op, const Scope &scope)
  {
    return op.recipe->make(scope);
  }

  std::function<LinearOperator(const Scope &)> make;
};
} // namespace tgm::detail
