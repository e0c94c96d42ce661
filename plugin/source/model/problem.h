#pragma once

#include "model/fields.h"
#include "model/finding.h"
#include "model/time_span.h"

namespace tgm
{
// Adds to each row's source, given each component of the state. All are arrays of values at the
// grid's points, in which a complex one takes two doubles.
using ArraySource = std::function<void(double time, const std::vector<Array<double>> &state,
                                       std::vector<Array<double>> &source)>;

// The initial-value problem op(u) = source on a grid, as its user gave it.
struct Problem
{
  Grid grid;
  LinearOperator op;
  Fields fields;
  // Whether the fields are complex, as in the Scope that the expressions were parsed in.
  bool complex = false;
  std::vector<Expr> source;  // one per row
  std::vector<Expr> initial; // one per component of the state
  double start_time = 0;
  double end_time = 1;
  ArraySource array_source = {};
  // What each row has been multiplied by, as the array source still must be. Empty for 1.
  std::vector<Expr> row_factors = {};
  // For open sides: the thickness of the absorbing layers, and the initial values of a run that
  // has waves in them already.
  std::size_t layer_points = 0;
  std::vector<Expr> state_with_layers = {};

  TimeSpan span() const { return {start_time, end_time}; }
};

// These throw InputError.

// With no source and zero initial values.
TGM_EXPORT Problem problem_of(LinearOperator op, const Grid &grid, const Scope &scope);

// Rows separated by semicolons. An empty text or a single 0 stands for all rows.
TGM_EXPORT std::vector<Expr> parse_source(const Text &text, const Fields &fields,
                                          const Scope &scope);

// "u = sin(x); dt(u) = 0". One expression per component; what is left out is 0.
TGM_EXPORT std::vector<Expr> parse_initial_values(const Text &text, const Fields &fields,
                                                  const Scope &scope);

// "u = ...; v = ...". One expression per field; what is left out is null.
TGM_EXPORT std::vector<Expr> parse_exact_solution(const Text &text, const Fields &fields,
                                                  const Scope &scope);

// Throws if the expression holds a time derivative that is no part of the state.
TGM_EXPORT void check_time_orders(const Expr &e, const Fields &fields);
} // namespace tgm
