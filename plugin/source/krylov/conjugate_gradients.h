#pragma once

#include "krylov/operator.h"

#include <tgm/exceptions.h>

namespace tgm::krylov
{
struct NotConverged : RunError
{
  using RunError::RunError;
};

// Solves with a symmetric definite matrix, such as a mass matrix, to near rounding. A solve that
// does not converge throws NotConverged.
LinearMap conjugate_gradients(const Operator &matrix);
} // namespace tgm::krylov
