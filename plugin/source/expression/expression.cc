#include "expression/expression.h"

#include "expression/fourier_symbol.h"
#include "expression/functions.h"
#include "expression/point_sources.h"
#include "expression/time_series.h"

#include <tgm/exceptions.h>

#include <boost/container_hash/hash.hpp>

#include <algorithm>
#include <set>
#include <unordered_map>

namespace tgm
{
namespace
{
// Passes over a tree recurse, so its depth must fit the stack.
constexpr unsigned deepest = 3000;
// The index of a derivative that is not joined with its argument.
constexpr unsigned stays_outside = 1;

Expr finish(Node node)
{
  node.hash = boost::hash_value(
    std::tuple(static_cast<int>(node.op), node.value, node.index, node.time_order));
  for (const Expr &argument : node.arguments)
  {
    node.uses |= argument->uses;
    node.size = std::min<std::size_t>(node.size + argument->size, 1UL << 60U);
    node.depth = std::max(node.depth, argument->depth + 1);
    node.space_order = std::max(node.space_order, argument->space_order);
    boost::hash_combine(node.hash, argument->hash);
  }
  unsigned own_order = node.op == Op::pair_fluxes ? 2 : 0;
  for (const auto &[orders, coefficient] : node.derivatives)
    own_order = std::max(own_order, total_order(orders));
  node.space_order += own_order;
  if (node.depth > deepest)
    throw InputError(
      "The expression, with its sums multiplied out, chains more operations than the "
      "limit of " +
      std::to_string(deepest) + ".");
  return std::make_shared<const Node>(std::move(node));
}

Node leaf(Op op, unsigned uses, bool complex = false, unsigned index = 0)
{
  Node node;
  node.op = op;
  node.uses = uses;
  node.complex = complex;
  node.index = index;
  return node;
}

bool takes_complex(Op op)
{
  constexpr std::array real_only = {Op::less,        Op::less_equal, Op::equal, Op::not_equal,
                                    Op::logical_and, Op::logical_or, Op::asin,  Op::acos,
                                    Op::atan,        Op::atan2,      Op::sign,  Op::floor,
                                    Op::min,         Op::max,        Op::erf};
  return std::find(real_only.begin(), real_only.end(), op) == real_only.end() && !is_special(op);
}

// What an operation with a neutral or absorbing argument comes to, or null.
Expr shortcut(Op op, const std::vector<Expr> &arguments)
{
  const Expr &a = arguments.front();
  const Expr &b = arguments.back();
  switch (op)
  {
  case Op::add:
    return is_zero(a) ? b : is_zero(b) ? a : nullptr;
  case Op::subtract:
    return is_zero(b) ? a : is_zero(a) ? -b : nullptr;
  case Op::multiply:
    return is_zero(a) || is_constant(b, 1) ? a : is_zero(b) || is_constant(a, 1) ? b : nullptr;
  case Op::divide:
    return is_zero(a) || is_constant(b, 1) ? a : nullptr;
  case Op::power:
    return is_constant(b, 1) ? a : is_zero(b) ? constant(1) : nullptr;
  case Op::negate:
    return a->op == Op::negate ? a->arguments[0] : nullptr;
  case Op::select:
    return is_constant(a) ? arguments[is_zero(a) ? 2 : 1] : nullptr;
  case Op::conj:
  case Op::real:
    return a->complex ? nullptr : a;
  case Op::imag:
    return a->complex ? nullptr : constant(0);
  default:
    return nullptr;
  }
}

Expr substitute(const Expr &e, const std::function<Expr(const Expr &)> &replace,
                std::unordered_map<const Node *, Expr> &done)
{
  Expr &result = done[e.get()];
  if (!result)
    result = replace(e);
  if (result)
    return result;
  std::vector<Expr> arguments = e->arguments;
  for (Expr &argument : arguments)
    argument = substitute(argument, replace, done);
  if (arguments == e->arguments)
    return result = e;
  return result = with_arguments(e, std::move(arguments));
}

bool is_pointwise(const Expr &e)
{
  return e->op == Op::series || e->op >= Op::impulses;
}

Expr trace_of(Expr argument, unsigned wall)
{
  Node node = leaf(Op::trace, uses_grid, argument->complex, wall);
  node.arguments = {argument};
  return (argument->uses & (uses_space | uses_grid)) == 0 ? argument : finish(node);
}

using NodePairs = std::set<std::pair<const Node *, const Node *>>;

// Shared nodes can make a tree exponentially large, so large pairs are compared once.
bool same(const Expr &a, const Expr &b, NodePairs &compared)
{
  if (a == b || (a->size > 1000 && !compared.emplace(a.get(), b.get()).second))
    return true;
  return a->hash == b->hash && a->op == b->op && a->value == b->value && a->index == b->index &&
         a->time_order == b->time_order && a->function == b->function && a->data == b->data &&
         a->series == b->series && a->points == b->points && a->place == b->place &&
         a->derivatives == b->derivatives && same(a->symbol, b->symbol) &&
         std::equal(a->arguments.begin(), a->arguments.end(), b->arguments.begin(),
                    [&](const Expr &p, const Expr &q) { return same(p, q, compared); });
}
} // namespace

Expr constant(Complex value)
{
  Node node = leaf(Op::constant, 0, value.imag() != 0);
  node.value = value;
  return finish(node);
}

Expr coordinate(unsigned axis)
{
  return finish(leaf(Op::coordinate, 1U << axis, false, axis));
}

Expr time_variable()
{
  return finish(leaf(Op::time, uses_time));
}

Expr field(unsigned index, unsigned time_order, bool complex)
{
  Node node = leaf(Op::field, uses_fields | uses_grid, complex, index);
  node.time_order = time_order;
  return finish(node);
}

Expr input(unsigned index, bool complex)
{
  return finish(leaf(Op::input, uses_grid, complex, index));
}

Expr noise(double seed)
{
  Node node = leaf(Op::noise, uses_grid);
  node.value = seed;
  return finish(node);
}

Expr white(double number, bool is_uniform)
{
  Node node = leaf(Op::white, uses_grid | uses_time, false, is_uniform ? 1 : 0);
  node.value = number;
  return finish(node);
}

Expr grid_data(GridData data)
{
  Node node = leaf(Op::data, uses_grid, data.complex);
  node.data = std::make_shared<const GridData>(std::move(data));
  return finish(node);
}

Expr callback(unsigned uses, const Callback &function)
{
  Node node = leaf(Op::callback, uses);
  node.function = std::make_shared<const Callback>(function);
  return finish(node);
}

Expr point_sources(PointSources sources, Parity parity)
{
  Node node = leaf(Op::points, uses_grid, false, parity);
  for (const Expr &amplitude : sources.amplitudes)
  {
    node.uses |= amplitude->uses;
    node.complex = node.complex || amplitude->complex;
  }
  node.points = std::make_shared<const PointSources>(std::move(sources));
  return finish(node);
}

Expr series_at(std::shared_ptr<const TimeSeries> series, Expr time, unsigned time_order,
               Expr needed)
{
  if (time->complex)
    throw InputError("The argument of a time series must be real.");
  if (is_zero(needed))
    return needed;
  if (is_constant(time) && series->columns().empty())
    return constant(series->value(time->value.real(), time_order));
  Node node = leaf(Op::series, 0);
  node.series = std::move(series);
  node.time_order = time_order;
  node.arguments = {std::move(time), std::move(needed)};
  return finish(std::move(node));
}

Expr delta(Expr argument)
{
  for (unsigned a = 0; a < 3 && (argument->uses & uses_grid) == 0 && !argument->complex; ++a)
  {
    bool is_linear = true;
    visit(argument,
          [&](const Expr &e)
          {
            is_linear &= (e->uses >> a & 1U) == 0 || e->op == Op::coordinate ||
                         (e->op >= Op::add && e->op <= Op::negate);
          });
    if (const Expr slope = partial_derivative(argument, a);
        is_linear && is_constant(slope) && !is_zero(slope))
    {
      Node node = leaf(Op::delta, uses_grid, false, a);
      node.arguments = {argument};
      return finish(node);
    }
  }
  throw InputError("delta needs a coordinate minus a position, as in delta(x - 1). For a pulse in "
                   "time, use a narrow Gaussian.");
}

Expr odd_about(Parity axes, Expr argument)
{
  Node node = leaf(Op::odd, uses_grid, argument->complex, axes);
  node.arguments = {argument};
  return is_zero(argument) ? argument : finish(node);
}

Expr impulses_of(Expr argument)
{
  Node node = leaf(Op::impulses, 0);
  node.arguments = {argument};
  return is_constant(argument) ? constant(0) : finish(node);
}

Expr reduce(ReductionKind kind, Expr argument, const std::array<double, 3> &place)
{
  if (kind == ReductionKind::maximum && argument->complex)
    throw InputError("maximum and minimum need a real argument. Use real(), imag() or abs().");
  const auto whole = [&](const Expr &e)
  {
    Node node = leaf(Op::reduction, uses_grid, e->complex, static_cast<unsigned>(kind));
    node.arguments = {e};
    node.place = place;
    const bool is_uniform = (e->uses & (uses_space | uses_grid)) == 0;
    return is_zero(e) || (is_uniform && kind != ReductionKind::integral) ? e : finish(node);
  };
  // Only what exists on the grid alone is interpolated.
  const auto at_place = [&](const Expr &e) -> Expr
  {
    if (e->op == Op::coordinate)
      return constant(place[e->index]);
    if ((e->uses & uses_grid) == 0 || is_pointwise(e))
      return nullptr;
    return e->op == Op::reduction ? e : whole(e);
  };
  return kind == ReductionKind::point ? substitute(argument, at_place) : whole(argument);
}

Expr on_wall(const Expr &root, Wall wall, double coordinate)
{
  return substitute(root,
                    [&](const Expr &e) -> Expr
                    {
                      if (e->op == Op::coordinate && e->index == wall.axis)
                        return constant(coordinate);
                      if ((e->uses & uses_grid) == 0 || is_pointwise(e))
                        return nullptr;
                      return e->op == Op::reduction || (e->op == Op::delta && e->index != wall.axis)
                               ? e
                               : trace_of(e, wall.number());
                    });
}

Parity flip_of(const Orders &orders, const SymbolPointer &symbol)
{
  return parity_of(orders) ^ (symbol ? symbol->odd : 0);
}

Parity flip_of(const Node &node)
{
  return flip_of(node.derivatives.begin()->first, node.symbol);
}

Expr differentiate(const Derivatives &derivatives, Expr argument, const SymbolPointer &symbol)
{
  if (derivatives.empty())
    return constant(0);
  const auto &[lowest, coefficient] = *derivatives.begin();
  if ((argument->uses & (uses_space | uses_grid)) == 0 ||
      (!symbol && derivatives.rbegin()->first == Orders{}))
    return constant(lowest != Orders{} ? 0
                    : symbol           ? coefficient * evaluate(symbol->formula, {}, 0)
                                       : coefficient) *
           argument;
  if (argument->op == Op::derivative)
    return differentiate(compose(derivatives, argument->derivatives), argument->arguments[0],
                         product(symbol, argument->symbol));
  Node node = leaf(Op::derivative, uses_grid, argument->complex || (symbol && !symbol->keeps_real));
  node.symbol = symbol;
  for (const auto &term : derivatives)
    node.complex = node.complex || term.second.imag() != 0;
  node.derivatives = derivatives;
  node.arguments = {argument};
  return finish(node);
}

Expr differentiate_in_order(unsigned axis, unsigned order, const Expr &argument)
{
  const Derivatives derivatives = {{orders_along(axis, order), 1}};
  const bool is_mixed =
    order > 0 && argument->op == Op::derivative && argument->derivatives.begin()->first[axis] == 0;
  if (!is_mixed)
    return differentiate(derivatives, argument);
  Node node = leaf(Op::derivative, uses_grid, argument->complex, stays_outside);
  node.derivatives = derivatives;
  node.arguments = {argument};
  return finish(node);
}

Expr derivative_along(unsigned axis, const Expr &e)
{
  return differentiate({{orders_along(axis), 1}}, e);
}

Expr apply(Op op, std::vector<Expr> arguments)
{
  const bool complex =
    std::any_of(arguments.begin(), arguments.end(), [](const Expr &e) { return e->complex; });
  if (op == Op::select ? arguments[0]->complex : complex && !takes_complex(op))
    throw InputError(
      "Comparisons, conditions, asin, acos, atan, atan2, sign, floor, min, max, "
      "mod, erf and the special functions need real arguments. Use real(), imag() or abs().");
  if (std::all_of(arguments.begin(), arguments.end(), [](const Expr &e) { return is_constant(e); }))
  {
    std::array<Complex, 3> values{};
    for (std::size_t k = 0; k < arguments.size(); ++k)
      values[k] = arguments[k]->value;
    return constant(operate(op, values, complex));
  }
  if (Expr simpler = shortcut(op, arguments))
    return simpler;
  Node node = leaf(op, 0, complex && op != Op::abs && op != Op::real && op != Op::imag);
  node.arguments = std::move(arguments);
  return finish(std::move(node));
}

Expr pair_fluxes(unsigned axis, std::shared_ptr<const GridData> resistances, Expr argument)
{
  Node node = leaf(Op::pair_fluxes, uses_grid, argument->complex, axis);
  node.data = std::move(resistances);
  node.arguments = {argument};
  return is_zero(argument) ? argument : finish(node);
}

Expr with_arguments(const Expr &e, std::vector<Expr> arguments)
{
  if (e->op == Op::pair_fluxes)
    return pair_fluxes(e->index, e->data, arguments[0]);
  if (e->op == Op::derivative && e->index == stays_outside)
  {
    const Orders &orders = e->derivatives.begin()->first;
    return differentiate_in_order(first_axis(orders), total_order(orders), arguments[0]);
  }
  if (e->op == Op::derivative)
    return differentiate(e->derivatives, arguments[0], e->symbol);
  if (e->op == Op::reduction)
    return reduce(ReductionKind(e->index), arguments[0], e->place);
  if (e->op == Op::trace)
    return trace_of(arguments[0], e->index);
  if (e->op == Op::series)
    return series_at(e->series, arguments[0], e->time_order, arguments[1]);
  if (e->op == Op::delta)
    return delta(arguments[0]);
  if (e->op == Op::odd)
    return odd_about(e->index, arguments[0]);
  if (e->op == Op::impulses)
    return impulses_of(arguments[0]);
  return apply(e->op, std::move(arguments));
}

bool same(const Expr &a, const Expr &b)
{
  NodePairs compared;
  return same(a, b, compared);
}

Expr substitute(const Expr &e, const std::function<Expr(const Expr &)> &replace)
{
  std::unordered_map<const Node *, Expr> done;
  return substitute(e, replace, done);
}

Expr substitute_upwards(const Expr &e, const std::function<Expr(const Expr &)> &replace)
{
  std::unordered_map<const Node *, Expr> done;
  const std::function<Expr(const Expr &)> rebuild = [&](const Expr &node)
  {
    std::vector<Expr> arguments = node->arguments;
    for (Expr &argument : arguments)
      argument = substitute(argument, rebuild, done);
    const Expr rebuilt = arguments == node->arguments ? node : with_arguments(node, arguments);
    const Expr replaced = replace(rebuilt);
    return replaced ? replaced : rebuilt;
  };
  return rebuild(e);
}

Expr at_time(const Expr &e, double time)
{
  return substitute(e, [time](const Expr &node)
                    { return node->op == Op::time ? constant(time) : nullptr; });
}

void visit(const Expr &e, const std::function<void(const Expr &)> &see)
{
  substitute(e,
             [&](const Expr &node) -> Expr
             {
               see(node);
               return nullptr;
             });
}

bool holds_node(const Expr &e, const std::function<bool(const Expr &)> &is_it)
{
  bool found = false;
  visit(e, [&](const Expr &node) { found = found || is_it(node); });
  return found;
}

bool holds_node(const std::vector<Expr> &expressions,
                const std::function<bool(const Expr &)> &is_it)
{
  return std::any_of(expressions.begin(), expressions.end(),
                     [&](const Expr &e) { return holds_node(e, is_it); });
}

bool holds(const Expr &e, Op op)
{
  return holds_node(e, [op](const Expr &node) { return node->op == op; });
}

bool any_holds(const std::vector<Expr> &expressions, std::initializer_list<Op> ops)
{
  return holds_node(expressions, [ops](const Expr &node)
                    { return std::find(ops.begin(), ops.end(), node->op) != ops.end(); });
}

Complex evaluate(const Expr &e, const std::array<double, 3> &point, double time)
{
  switch (e->op)
  {
  case Op::constant:
    return e->value;
  case Op::coordinate:
    return point[e->index];
  case Op::time:
    return time;
  case Op::callback:
    return (*e->function)(point, time);
  case Op::field:
  case Op::input:
  case Op::noise:
  case Op::white:
  case Op::delta:
  case Op::data:
  case Op::points:
    return 1;
  case Op::impulses:
    return 0;
  case Op::odd:
  case Op::reduction:
  case Op::trace:
  case Op::pair_fluxes:
  case Op::derivative:
    return evaluate(e->arguments[0], point, time);
  case Op::series:
    if ((e->uses & uses_grid) != 0)
      return 1;
    return evaluate(e->arguments[1], point, time) == 0.
             ? 0
             : e->series->value(evaluate(e->arguments[0], point, time).real(), e->time_order);
  default:
    std::array<Complex, 3> values{};
    bool complex = false;
    for (std::size_t k = 0; k < e->arguments.size(); ++k)
    {
      values[k] = evaluate(e->arguments[k], point, time);
      complex = complex || e->arguments[k]->complex;
    }
    return operate(e->op, values, complex);
  }
}
} // namespace tgm
