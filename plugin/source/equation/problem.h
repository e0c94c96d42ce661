#pragma once

#include "equation/linear_operator.h"
#include "equation/time_span.h"

#include <tgm/detail/export.h>

namespace tgm
{
// Adds to each row's source, given each component of the state. All are arrays of values at the
// grid's points, in which a complex one takes two doubles.
using ArraySource = std::function<void(double time, const std::vector<Array<double>> &state,
                                       std::vector<Array<double>> &source)>;

// The initial-value problem op(u) = source on a grid.
struct TGM_EXPORT Problem
{
  Grid grid;
  LinearOperator op;
  // Whether the fields are complex, as in the Scope that the expressions were parsed in.
  bool complex = false;
  std::vector<Expr> source;  // one per row
  std::vector<Expr> initial; // one per component of the state
  double start_time = 0;
  double end_time = 1;
  ArraySource array_source = {};

  bool is_nonlinear() const;
  TimeSpan span() const { return {start_time, end_time}; }
};

// These throw InputError.

// Rows separated by semicolons. An empty text or a single 0 stands for all rows.
TGM_EXPORT std::vector<Expr> parse_source(const std::string &text, const LinearOperator &op,
                                          const Scope &scope);

// "u = sin(x); dt(u) = 0". One expression per component; what is left out is 0.
TGM_EXPORT std::vector<Expr> parse_initial_values(const std::string &text, const LinearOperator &op,
                                                  const Scope &scope);

// "u = ...; v = ...". One expression per field; what is left out is null.
TGM_EXPORT std::vector<Expr> parse_exact_solution(const std::string &text, const LinearOperator &op,
                                                  const Scope &scope);

// Throws if the expression holds a time derivative that is no part of the state.
TGM_EXPORT void check_time_orders(const Expr &e, const LinearOperator &op);

// Throws if the grid's walls cannot diagonalise the operator.
TGM_EXPORT void check_walls(const LinearOperator &op, const Grid &grid);
} // namespace tgm
