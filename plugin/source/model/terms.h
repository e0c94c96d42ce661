#pragma once

#include "expression/expression.h"

namespace tgm
{
// The terms of a sum, with their signs.
std::vector<Expr> summands(const Expr &e);

// How a term depends on the fields.
enum class TermKind
{
  known, // not at all
  constant_linear,
  varying_linear,
  nonlinear
};

TermKind kind_of(const Expr &term);
} // namespace tgm
