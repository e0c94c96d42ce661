#pragma once

#include "expression/expression.h"

namespace tgm
{
// The terms of a sum, with their signs.
std::vector<Expr> summands(const Expr &e);

// A product, as its factors without a field times those with one.
struct Factors
{
  Expr known = constant(1);
  Expr unknown = constant(1);
};
Factors factors_of(const Expr &term);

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
