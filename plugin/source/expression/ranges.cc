#include "expression/ranges.h"

#include "expression/functions.h"
#include "expression/time_series.h"

#include <tgm/exceptions.h>

#include <algorithm>

namespace tgm
{
namespace
{
Interval hull(std::initializer_list<double> values)
{
  if (std::any_of(values.begin(), values.end(), [](double value) { return std::isnan(value); }))
    return {};
  return {std::min(values), std::max(values)};
}

Interval magnitude(Interval a)
{
  const Interval ends = hull({std::abs(a.low), std::abs(a.high)});
  return {a.holds(0) ? 0 : ends.low, ends.high};
}

// Of an operation that is monotonic in each argument.
Interval at_corners(Op op, Interval a, Interval b = {0, 0})
{
  const auto at = [op](double x, double y) {
    return op == Op::multiply && (x == 0 || y == 0) ? 0 : operate(op, {x, y}, false).real();
  };
  return hull({at(a.low, b.low), at(a.low, b.high), at(a.high, b.low), at(a.high, b.high)});
}

// Whether the interval holds offset + n * period for some whole n.
bool meets(Interval a, double offset, double period)
{
  return std::ceil((a.low - offset) / period) <= std::floor((a.high - offset) / period);
}

Interval sinusoid(Op op, Interval a)
{
  const double crest = op == Op::sin ? pi / 2 : 0;
  const Interval ends = at_corners(op, a);
  return {meets(a, crest + pi, 2 * pi) ? -1 : ends.low, meets(a, crest, 2 * pi) ? 1 : ends.high};
}

Interval power(Interval base, Interval exponent)
{
  if (exponent.low == exponent.high && std::fmod(exponent.low, 2) == 0)
    base = magnitude(base);
  return base.holds(0) && exponent.low < 0 ? Interval() : at_corners(Op::power, base, exponent);
}

// Of an argument in which it is smooth. The moduli of J and Y are bounded by sqrt(J^2 + Y^2), which
// falls, and so are their slopes by those of the neighbouring orders.
Interval of_bessel(Op op, double order, Interval x)
{
  const auto at = [](Op kind, double n, double place) { return special_function(kind, n, place); };
  if (op == Op::besseli || op == Op::besselk)
    return at_corners(op, {order, order}, std::fmod(order, 2) == 0 ? magnitude(x) : x);
  const auto modulus = [&](double n)
  { return std::hypot(at(Op::besselj, n, x.low), at(Op::bessely, n, x.low)); };
  const bool is_bounded = op == Op::besselj && (order >= 1 || order == std::round(order));
  const double slope = is_bounded ? 1 : (modulus(order - 1) + modulus(order + 1)) / 2;
  const double middle = at(op, order, x.middle());
  const double reach = slope * (x.high - x.low) / 2;
  const Interval near = hull({middle - reach, middle + reach});
  return is_bounded ? Interval{std::max(near.low, -1.), std::min(near.high, 1.)} : near;
}

// From its samples in the span and some values between, and so no strict bound.
Interval of_series(const Node &node, Interval times)
try
{
  Interval range{HUGE_VAL, -HUGE_VAL};
  const auto take = [&](double time)
  {
    const double value = node.series->value(time, node.time_order);
    range = {std::min(range.low, value), std::max(range.high, value)};
  };
  for (int k = 0; k <= 16; ++k)
    take(times.low + (times.high - times.low) * k / 16);
  if (!(range.low <= range.high))
    return {};
  for (std::size_t k = node.series->interval_of(times.low) + 1;
       k < node.series->n_samples() && node.series->sample(k).first < times.high; ++k)
    take(node.series->sample(k).first);
  return range;
}
catch (const RunError &)
{
  return {};
}

bool is_zero(Interval a)
{
  return a.low == 0 && a.high == 0;
}

// Halving the region tightens the bounds of an expression in which a variable occurs twice.
bool is_smooth(const Expr &e, const Region &region, unsigned halvings)
{
  Ranges ranges(region);
  bool smooth = true;
  visit(e,
        [&](const Expr &node)
        {
          if (smooth && (node->uses & uses_space) != 0)
            smooth = node->op != Op::series && !ranges.may_break(node) &&
                     (magnitude(ranges.of(node)).high < 1e300 || holds(node, Op::series));
        });
  if (smooth || halvings == 0)
    return smooth;
  unsigned variable = halvings % 4;
  while ((e->uses >> variable & 1U) == 0)
    variable = (variable + 1) % 4;
  Region lower = region;
  Region upper = region;
  lower[variable].high = upper[variable].low = region[variable].middle();
  return is_smooth(e, lower, halvings - 1) && is_smooth(e, upper, halvings - 1);
}
} // namespace

Interval Ranges::of(const Expr &e)
{
  if (const auto found = known.find(e); found != known.end())
    return found->second;
  const Interval range = compute(e);
  return known[e] = range;
}

Interval Ranges::compute(const Expr &e)
{
  if (e->op == Op::coordinate || e->op == Op::time)
    return region[e->op == Op::time ? variable_t : e->index];
  if (is_constant(e) && !e->complex)
    return {e->value.real(), e->value.real()};
  if (e->arguments.empty() || e->op == Op::reduction || e->op == Op::trace ||
      e->op == Op::derivative || e->op == Op::pair_fluxes || e->op == Op::odd || e->op == Op::delta)
    return {};
  if (!e->complex && e->arguments[0]->complex)
    return e->op == Op::abs ? Interval{0} : Interval();
  const Interval a = of(e->arguments.front());
  const Interval b = of(e->arguments.back());
  switch (e->op)
  {
  case Op::series:
    return of_series(*e, a);
  case Op::impulses:
    return {0, 0};
  case Op::multiply:
    return same(e->arguments[0], e->arguments[1]) ? power(a, {2, 2}) : at_corners(e->op, a, b);
  case Op::power:
    return power(a, b);
  case Op::sin:
  case Op::cos:
    return sinusoid(e->op, a);
  case Op::abs:
  case Op::cosh:
    return at_corners(e->op, magnitude(a));
  case Op::select:
    if (const Interval chosen = of(e->arguments[1]); a.holds(0))
      return is_zero(a) ? b : hull({chosen.low, chosen.high, b.low, b.high});
    else
      return chosen;
  case Op::equal:
  case Op::not_equal:
  case Op::logical_and:
  case Op::logical_or:
    return may_break(e) ? Interval{0, 1} : at_corners(e->op, a, b);
  case Op::atan2:
    return {-pi, pi};
  case Op::besselj:
  case Op::bessely:
  case Op::besseli:
  case Op::besselk:
    return may_break(e) ? Interval() : of_bessel(e->op, a.low, b);
  case Op::divide:
  case Op::tan:
    return may_break(e) ? Interval() : at_corners(e->op, a, b);
  default:
    return at_corners(e->op, a, b);
  }
}

bool Ranges::may_break(const Expr &e)
{
  if (e->arguments.empty())
    return false;
  const Interval a = of(e->arguments.front());
  const Interval b = of(e->arguments.back());
  const auto may_switch = [](Interval condition)
  { return condition.holds(0) && !is_zero(condition); };
  switch (e->op)
  {
  case Op::less:
  case Op::less_equal:
  case Op::equal:
  case Op::not_equal:
  case Op::min:
  case Op::max:
    return a.low <= b.high && b.low <= a.high;
  case Op::logical_and:
  case Op::logical_or:
    return may_switch(a) || may_switch(b);
  case Op::select:
    return may_switch(a);
  case Op::abs:
  case Op::sign:
    return a.holds(0);
  case Op::floor:
    return meets(a, 0, 1);
  case Op::divide:
    return b.holds(0);
  case Op::power:
    return is_whole_exponent(e->arguments[1]) ? b.low < 0 && a.holds(0) : a.low <= 0;
  case Op::sqrt:
  case Op::log:
  case Op::log10:
    return a.low <= 0;
  case Op::acosh:
    return a.low <= 1;
  case Op::besselj:
  case Op::besseli:
    return a.low != std::round(a.low) && b.low <= 0;
  case Op::bessely:
  case Op::besselk:
    return b.low <= 0;
  case Op::tan:
    return meets(a, pi / 2, pi);
  case Op::asin:
  case Op::acos:
  case Op::atanh:
    return magnitude(a).high >= 1;
  case Op::atan2:
    return a.holds(0) && b.low <= 0;
  default:
    return false;
  }
}

bool is_switch(const Expr &e)
{
  constexpr std::array jumping = {Op::less,        Op::less_equal, Op::equal,  Op::not_equal,
                                  Op::logical_and, Op::logical_or, Op::select, Op::sign,
                                  Op::floor,       Op::atan2};
  return std::find(jumping.begin(), jumping.end(), e->op) != jumping.end();
}

bool can_jump(const Expr &e)
{
  const unsigned uses = e->op == Op::select ? e->arguments[0]->uses : e->uses;
  return (uses & (uses_time | uses_fields)) != 0 &&
         (is_switch(e) || (e->series && e->series->is_linear() && e->time_order > 0));
}

bool is_smooth(const Expr &e, const Region &region)
{
  if ((e->uses & uses_grid) != 0)
    return false;
  const RealParts parts = real_parts(e);
  return is_smooth(parts.real, region, 8) && is_smooth(parts.imag, region, 8);
}
} // namespace tgm
