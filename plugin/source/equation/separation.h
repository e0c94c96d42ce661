#pragma once

#include "equation/problem.h"

namespace tgm
{
// shape(x) * factor(t)
struct Product
{
  Expr shape;
  Expr factor;
  // The same as the user wrote it, for messages. It is null for a part of a term.
  Expr written = nullptr;
};

// An expression as a sum of products with distinct factors, plus what is no such sum.
struct Separation
{
  std::vector<Product> products;
  Expr rest;
};

// Looks through sums, products, whole powers, conditions, derivatives, and exponentials, sines and
// cosines of a(x) + b(t). The expression must hold no field.
Separation separate(const Expr &e, const Grid &grid, const TimeSpan &span);

// The same for a row of the source, which stays whole if the problem is nonlinear.
Separation separate_source(const Problem &problem, unsigned row);

// The terms of a sum, with their signs.
std::vector<Expr> summands(const Expr &e);
} // namespace tgm
