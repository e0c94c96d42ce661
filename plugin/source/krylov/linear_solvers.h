#pragma once

#include "krylov/operator.h"

#include <tgm/exceptions.h>

// Iterations for operators that can only be applied. They throw NotConverged.
namespace tgm::krylov
{
struct NotConverged : RunError
{
  using RunError::RunError;
};

// Solves with a symmetric definite matrix, such as a mass matrix, to near rounding.
LinearMap conjugate_gradients(const Operator &matrix);

// Improves the solution x, whose residual this is, by generalised conjugate residuals in the norm
// with these weights, until is_enough(norm). Returns the calls of the preconditioner.
unsigned refine(const Components &components, const Entries &weights, const LinearMap &matrix,
                const LinearMap &preconditioner, const std::function<bool(double)> &is_enough,
                Entries &residual, Entries &x);
} // namespace tgm::krylov
