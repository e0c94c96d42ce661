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
  static const std::map<std::string, std::vector<double>> &data_of(const Operator &op)
  {
    return op.recipe->data;
  }
  static const std::optional<std::string> &equations_of(const Operator &op)
  {
    return op.recipe->equations;
  }

  std::function<LinearOperator(const Scope &)> make;
  // What the scope must be given first.
  std::map<std::string, std::vector<double>> data = {};
  // If given, they take the place of `make`.
  std::optional<std::string> equations = {};
};
} // namespace tgm::detail
