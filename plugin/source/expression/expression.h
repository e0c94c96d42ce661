#pragma once

#include "base/derivatives.h"

#include <functional>
#include <memory>
#include <string>

namespace tgm
{
enum class Op
{
  // Leaves.
  constant,
  coordinate,
  time,
  field,
  input,
  noise,
  // White noise in time, whose number is the value. With the index 1 it is the same at all points.
  white,
  data,
  callback,
  // Impulses at the rows of a table. The index is a parity.
  points,
  // Space derivatives of the argument, and a Fourier symbol if it has one. With the index 1 it is
  // not joined with an argument that is a derivative too.
  derivative,
  // One number for the whole box. The index is a ReductionKind.
  reduction,
  // The argument on the wall whose number is the index, from all along that wall's axis.
  trace,
  // dx(a*dx(argument)) along the axis `index`, as PairFluxes takes it. The data are the links' 1/a.
  pair_fluxes,
  // A time series at the first argument. It is 0, and unread, where the second is 0.
  series,
  // The unit impulse along an axis.
  delta,
  // The argument, continued past some walls with its sign changed. The index is a parity.
  odd,
  // Those in the time derivative of the argument, should it jump. The value is 0.
  impulses,
  add,
  subtract,
  multiply,
  divide,
  power,
  negate,
  less,
  less_equal,
  equal,
  not_equal,
  logical_and,
  logical_or,
  select,
  sin,
  cos,
  tan,
  asin,
  acos,
  atan,
  atan2,
  sinh,
  cosh,
  tanh,
  exp,
  log,
  sqrt,
  abs,
  sign,
  floor,
  min,
  max,
  erf,
  erfc,
  asinh,
  acosh,
  atanh,
  log10,
  // Of the order and the argument.
  besselj,
  bessely,
  besseli,
  besselk,
  conj,
  real,
  imag
};

enum class ReductionKind : unsigned
{
  mean,
  integral,
  point, // the value at a place
  maximum
};

// What an expression depends on, as bits. Bits 0 to 2 are the axes.
constexpr unsigned uses_space = 7;
constexpr unsigned uses_time = 8;
constexpr unsigned uses_fields = 16;
// Values that exist on the whole grid only: fields, inputs, noise, data and derivatives.
constexpr unsigned uses_grid = 32;

using Callback = std::function<double(const std::array<double, 3> &point, double time)>;

class Communicator;
class Grid;

// A function given at the points of this rank's slab of the grid. Complex values take two doubles.
struct GridData
{
  std::string name;
  bool complex = false;
  Array<double> values;
  Parity zero_walls = 0; // the axes on whose walls it vanishes
  // For a file with points of its own: by how much the grid must be refined to show all that it
  // holds, and its values on another grid. 0 and null for values that came on the grid.
  double refinement_to_see = 0;
  bool is_layered = false; // its file gives the values on both sides of an interface
  std::function<Array<double>(const Grid &, const Communicator &)> on_grid = {};
  bool is_on_links = false; // each value is a mean from its point to the next
};

class TimeSeries;
struct PointSources;
struct FourierSymbol;
using SymbolPointer = std::shared_ptr<const FourierSymbol>;

struct Node;
// An immutable expression tree, made by the functions below, which fold constants.
using Expr = std::shared_ptr<const Node>;

struct Node
{
  Op op = Op::constant;
  std::vector<Expr> arguments;
  Complex value;                 // of a constant; the seed of noise
  unsigned index = 0;            // the axis, field or input; the parity of `odd`
  unsigned time_order = 0;       // of a field or a series
  std::array<double, 3> place{}; // of ReductionKind::point
  Derivatives derivatives;
  SymbolPointer symbol;
  std::shared_ptr<const Callback> function;
  std::shared_ptr<const GridData> data;
  std::shared_ptr<const TimeSeries> series;
  std::shared_ptr<const PointSources> points;

  unsigned uses = 0;
  bool complex = false;
  std::size_t hash = 0;
  std::size_t size = 1; // of the tree, with shared nodes counted each time
  unsigned depth = 1;
  unsigned space_order = 0; // the highest, with nested derivatives added up
};

TGM_EXPORT Expr constant(Complex value);
Expr coordinate(unsigned axis);
TGM_EXPORT Expr time_variable();
TGM_EXPORT Expr field(unsigned index, unsigned time_order, bool complex);
// An array that the evaluator's caller supplies.
Expr input(unsigned index, bool complex);
Expr noise(double seed);
Expr white(double number, bool is_uniform);
TGM_EXPORT Expr grid_data(GridData data);
// `uses` holds uses_grid if it depends on the point, and uses_time if on the time.
TGM_EXPORT Expr callback(unsigned uses, const Callback &function);
// Throws RunError if the time is a constant outside the series.
TGM_EXPORT Expr series_at(std::shared_ptr<const TimeSeries> series, Expr time,
                          unsigned time_order = 0, Expr needed = constant(1));
// Throws InputError unless the argument is linear in a coordinate.
Expr delta(Expr argument);
Expr odd_about(Parity axes, Expr argument);
Expr impulses_of(Expr argument);
Expr differentiate(const Derivatives &derivatives, Expr argument, const SymbolPointer &symbol = {});
// It joins nested derivatives, as differentiate() does, unless they are along different axes. On a
// mesh the outer one tells which flux a term belongs to.
Expr differentiate_in_order(unsigned axis, unsigned order, const Expr &argument);
// Throws InputError for the maximum of a complex argument.
Expr reduce(ReductionKind kind, Expr argument, const std::array<double, 3> &place = {});
inline bool is_reduction(const Expr &e, ReductionKind kind)
{
  return e->op == Op::reduction && ReductionKind(e->index) == kind;
}
// The values on a wall, which lies at this coordinate.
TGM_EXPORT Expr on_wall(const Expr &e, Wall wall, double coordinate);
Expr pair_fluxes(unsigned axis, std::shared_ptr<const GridData> resistances, Expr argument);
// How these derivatives and a symbol, which may be null, change a parity.
Parity flip_of(const Orders &orders, const SymbolPointer &symbol);
// How a derivative node does.
Parity flip_of(const Node &node);
Expr derivative_along(unsigned axis, const Expr &e);
// Throws InputError if the tree grows past its limits, or if `op` needs real arguments.
TGM_EXPORT Expr apply(Op op, std::vector<Expr> arguments);

// The node's operation on other arguments.
Expr with_arguments(const Expr &e, std::vector<Expr> arguments);

inline Expr operator+(Expr a, Expr b)
{
  return apply(Op::add, {a, b});
}
inline Expr operator-(Expr a, Expr b)
{
  return apply(Op::subtract, {a, b});
}
inline Expr operator*(Expr a, Expr b)
{
  return apply(Op::multiply, {a, b});
}
inline Expr operator/(Expr a, Expr b)
{
  return apply(Op::divide, {a, b});
}
inline Expr operator-(Expr a)
{
  return apply(Op::negate, {a});
}

inline bool is_constant(const Expr &e)
{
  return e->op == Op::constant;
}
inline bool is_constant(const Expr &e, double value)
{
  return is_constant(e) && e->value == value;
}
inline bool is_zero(const Expr &e)
{
  return is_constant(e, 0);
}

inline bool holds_fields(const Expr &e)
{
  return (e->uses & uses_fields) != 0;
}

// Equality of structure.
bool same(const Expr &a, const Expr &b);
struct ExprHash
{
  std::size_t operator()(const Expr &e) const { return e->hash; }
};
struct ExprEqual
{
  bool operator()(const Expr &a, const Expr &b) const { return same(a, b); }
};

// Rebuilds a tree from the top. `replace` returns a node's replacement, or null to descend into it.
Expr substitute(const Expr &e, const std::function<Expr(const Expr &)> &replace);

// substitute() from the bottom: `replace` sees each node after its arguments have been replaced.
Expr substitute_upwards(const Expr &e, const std::function<Expr(const Expr &)> &replace);

// With this value for t.
Expr at_time(const Expr &e, double time);

// Calls `see` once for each node, from the top.
TGM_EXPORT void visit(const Expr &e, const std::function<void(const Expr &)> &see);

// Whether some node passes the test.
bool holds_node(const Expr &e, const std::function<bool(const Expr &)> &is_it);
bool holds_node(const std::vector<Expr> &expressions,
                const std::function<bool(const Expr &)> &is_it);
// Whether some node is of that kind.
bool holds(const Expr &e, Op op);
TGM_EXPORT bool any_holds(const std::vector<Expr> &expressions, std::initializer_list<Op> ops);

// The value at one point and time. Whatever exists only on the grid counts as 1. Throws RunError
// for a time outside a series.
Complex evaluate(const Expr &e, const std::array<double, 3> &point, double time);

// By the chain rule, which passes over jumps. The variables 0 to 2 are the axes, and then the
// expression must need no grid.
constexpr unsigned variable_t = 3;
Expr partial_derivative(const Expr &e, unsigned variable);
// de/dt. Whether a jump lies within the run is not known yet, so it leaves a mark.
Expr time_derivative(const Expr &e);
// The chain rule, down to the nodes whose derivatives `known` gives. It returns null for others.
Expr chained(const Expr &e, const std::function<Expr(const Expr &)> &known);

// For messages. What lies past the first 10,000 operations is left out.
TGM_EXPORT std::string to_text(const Expr &e, const std::vector<std::string> &fields = {});
} // namespace tgm
