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

// Those of each term, once all known factors are multiplied into the sums beside them.
std::vector<Factors> multiplied_out(const Expr &e);

// An expression as its signs and constant factors, times the rest.
struct ScaledExpr
{
  Expr scale, rest;
};
ScaledExpr with_scale_apart(const Expr &e);

// A derivative node, with `derivative_of` in its place for each term of the argument. Terms for
// which that gives null stay under the node. Null if all do.
Expr differentiated_by_terms(const Expr &derivative,
                             const std::function<Expr(const Expr &)> &derivative_of);

// What is done to a part of an expression on the way up from it, all of which is linear.
struct Surroundings
{
  unsigned uses = 0; // of the factors
  unsigned space_order = 0;
  Parity flip = 0;
  bool is_differentiated = false; // or acted on by a symbol
};

struct SplitTerms
{
  Expr taken, rest;
};

// Splits e into a sum of two. It goes down through sums and derivatives, and through products and
// branches whose other factor or condition holds no unknown. Of each part with an unknown at which
// that ends, it asks whether it is taken.
SplitTerms split_terms(const Expr &e, const std::function<bool(const Expr &)> &holds_unknown,
                       const std::function<bool(const Expr &, const Surroundings &)> &is_taken,
                       Surroundings around = {});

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
