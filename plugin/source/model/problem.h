#pragma once

#include "base/slab.h"
#include "model/fields.h"
#include "model/finding.h"
#include "model/time_span.h"

namespace tgm
{
// Adds to each row's source, given each component of the state. All are arrays of values at the
// grid's points, in which a complex one takes two doubles.
using ArraySource = std::function<void(double time, const std::vector<Array<double>> &state,
                                       std::vector<Array<double>> &source)>;

// A field's value or slope on a wall, whichever its parity calls for.
struct WallValue
{
  unsigned field;
  Wall wall;
  Expr value;
};

// left = value on a wall of a Legendre axis, where `left` is linear in the fields. If that holds a
// slope, the value may hold the fields too.
struct WallCondition
{
  Wall wall;
  Expr left, value;
  std::string text;
  // By Grid/Boundary.
  bool is_implied = false;
};

class Mesh;

// A field's value or its outward slope, on a boundary of a mesh.
struct MeshCondition
{
  unsigned id;
  unsigned field;
  bool gives_value;
  Expr value;
};

// The terms of the source that hold `white` or `wiener`, in which they are linear.
struct Noise
{
  std::vector<Expr> rows = {}; // empty for none
  std::uint64_t seed = 0;
  bool is_stratonovich = false;
  // The steps that the path has had before the start time.
  double n_steps = 0;

  bool drives(unsigned row) const { return row < rows.size() && !is_zero(rows[row]); }
  // Whether some of it varies in space. Another grid then has another path.
  TGM_EXPORT bool has_white() const;
};

struct FieldAssignment
{
  unsigned component;
  Expr value;
};
using FieldAssignments = std::vector<FieldAssignment>;

struct EventList
{
  FieldAssignments after_each_step = {};
  std::vector<std::pair<double, FieldAssignments>> at_times = {}; // in their order
  Expr stop_when = nullptr;

  bool assign() const { return !after_each_step.empty() || !at_times.empty(); }
};

// A stiff part `coefficient * term` of a row's source, whose coefficient holds t or the fields. A
// constant s times the term is taken from both sides, so that the steps need not resolve it.
struct StiffTerm
{
  unsigned row;
  Expr term; // derivatives of a field
  Expr coefficient;
  // Then s is the coefficient's extreme, since more than the truth is stable. Otherwise its middle.
  bool is_dissipative;
};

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
  // For open sides: the thickness of the absorbing layers, and the initial values of a run that
  // has waves in them already.
  std::size_t layer_points = 0;
  std::vector<Expr> initial_with_layers = {};
  // Of the Gaussian, in spacings, by which the ripples of `delta` and `points` fade.
  double impulse_width = HUGE_VAL;
  std::vector<WallValue> wall_values = {}; // those that are not 0
  Noise noise = {};
  EventList events = {};
  std::vector<StiffTerm> stiff_terms = {};
  std::vector<WallCondition> conditions = {};
  // With a mesh, the grid only surrounds it.
  std::shared_ptr<const Mesh> mesh = {};
  std::vector<MeshCondition> mesh_conditions = {};
  // For a mesh: whole equations as they were before they were split, each of which equals 0.
  std::vector<Expr> residuals = {};

  TimeSpan span() const { return {start_time, end_time}; }
  bool has_legendre_axis() const { return legendre_axes(grid) != 0; }
  // Whether the operator couples all modes, so that its propagator is a series.
  bool needs_series() const
  {
    return (op.varies() && !has_legendre_axis() && !mesh) || has_open_sides(grid);
  }
  // Of those at which the outputs have their values.
  TGM_EXPORT PointShare points_of(const Communicator &ranks) const;
  // The rows of the source, and the wall values.
  TGM_EXPORT std::vector<Expr> drives() const;
};

// These throw InputError.

// With no source, and zero initial and wall values. Without parities, the fields have the grid's.
TGM_EXPORT Problem problem_of(LinearOperator op, const Grid &grid, const Scope &scope,
                              std::vector<Parity> parities = {});

// Rows separated by semicolons. An empty text or a single 0 stands for all rows.
TGM_EXPORT std::vector<Expr> parse_source(const Text &text, const Fields &fields,
                                          const Scope &scope);

// Adds a term to a row. What holds white noise goes to the problem's `noise`.
TGM_EXPORT void add_source(Problem &problem, unsigned row, const Expr &term);

// The component that the left side of an assignment names, as a field.
Expr parse_target(const Text &assignment, const Fields &fields, const Scope &scope);

// "u = sin(x); dt(u) = 0". One expression per component; what is left out is 0.
TGM_EXPORT std::vector<Expr> parse_initial_values(const Text &text, const Fields &fields,
                                                  const Scope &scope);

// "u = ...; v = ...". One expression per field; what is left out is null.
TGM_EXPORT std::vector<Expr> parse_exact_solution(const Text &text, const Fields &fields,
                                                  const Scope &scope);

// Throws if the expression holds a time derivative that is no part of the state.
TGM_EXPORT void check_time_orders(const Expr &e, const Fields &fields);
} // namespace tgm
