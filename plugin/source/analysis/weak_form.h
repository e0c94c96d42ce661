#pragma once

#include "model/problem.h"

namespace tgm
{
// The part of an integral that multiplies one row's test function, or one of its derivatives.
struct WeakTerm
{
  unsigned row;
  unsigned slope; // 0 for the function itself, and 1 + a for its derivative along the axis a
  Expr factor;
  // The boundary over which it is taken, or else the cells.
  std::optional<unsigned> boundary = {};
};
using WeakTerms = std::vector<WeakTerm>;

// amplitude(x, t) times a unit impulse at a place, which may move.
struct WeakPointSource
{
  unsigned row;
  std::array<Expr, 3> place;
  Expr amplitude;
};

// linear(u) = known + nonlinear(u) + point sources, for each test function. Row f is tested with
// the elements of field f. Its expressions are pointwise.
struct WeakForm
{
  // The coefficients of the first do not change in time.
  WeakTerms linear, known, nonlinear;
  std::vector<WeakPointSource> point_sources;
  std::vector<MeshCondition> values; // on the boundary, where a later one wins
};

// Of a problem on a mesh. Throws ProblemError.
WeakForm weak_form(const Problem &problem);

// Each term has `points`, or one delta along each axis. Throws InputError.
std::vector<WeakPointSource> point_sources_in(const Expr &sum, unsigned row, unsigned dimension);

// The fields and their slopes that a pointwise expression holds, outside of any reduction.
std::vector<Expr> unknowns_in(const Expr &e);
// The factor of one of them, in an expression that is linear in all.
Expr coefficient_of(const Expr &unknown, const Expr &linear);
// The field that it is, or is the slope of.
inline const Expr &field_of(const Expr &unknown)
{
  return unknown->op == Op::field ? unknown : unknown->arguments[0];
}
} // namespace tgm
