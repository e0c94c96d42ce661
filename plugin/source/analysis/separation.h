#pragma once

#include "green/time_factor.h"
#include "model/terms.h"
#include "model/time_span.h"

#include <optional>

namespace tgm
{
// shape(x) * factor(t)
struct Product
{
  Expr shape;
  Expr factor;
  // The product as the user wrote it, for messages. It is null for a part of a term.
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

// A function of t alone as a sum of terms c s^m exp(a s), with s = t - span.start. Nothing if it
// is none, or if the terms would overflow or cancel badly within the span.
std::optional<std::vector<ExponentialTerm>> exponential_form(const Expr &f, const TimeSpan &span);
} // namespace tgm
