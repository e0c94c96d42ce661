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

// Improves the solution x of matrix x = b, which `inexact_solver` gave, by generalised conjugate
// residuals until the residual's norm is within `goal`.
void refine(const Components &components, const LinearMap &matrix, const LinearMap &inexact_solver,
            Entries residual, double goal, Entries &x);
} // namespace tgm::krylov
