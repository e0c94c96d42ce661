#include "analysis/hidden_features.h"

#include "analysis/features.h"
#include "analysis/rewriting.h"
#include "expression/functions.h"
#include "expression/point_sources.h"

#include <algorithm>
#include <unordered_set>

namespace tgm
{
namespace
{
// A feature that two of a window's samples see is met by steps of this share of it.
constexpr unsigned samples_in_window = 17;
constexpr double steps_in_window = 8;
// Bounds are too wide by some factor even where nothing is hidden.
constexpr double least_share_seen = 0.3;
// A higher power is as flat as an exponential.
constexpr double highest_broad_power = 8;

// Whether the node's own operation keeps the features of its arguments, and adds none.
bool adds_no_feature(const Expr &e, unsigned variables)
{
  switch (e->op)
  {
  case Op::divide:
    return (e->arguments[1]->uses & variables) == 0;
  case Op::power:
    return is_small_integer(e->arguments[1], highest_broad_power) &&
           e->arguments[1]->value.real() > 0;
  case Op::select:
    return (e->arguments[0]->uses & variables) == 0;
  case Op::add:
  case Op::subtract:
  case Op::multiply:
  case Op::negate:
  case Op::derivative:
  case Op::reduction:
  case Op::trace:
  case Op::pair_fluxes:
  case Op::odd:
  case Op::conj:
  case Op::real:
  case Op::imag:
  case Op::sin:
  case Op::cos:
    return true;
  default:
    return e->arguments.empty();
  }
}

// An even power of a modulus is as smooth as that of the field.
std::vector<Expr> rows_without_moduli(const Problem &problem)
{
  const auto of_modulus = [](const Expr &e) -> Expr
  {
    const bool is_even_power = e->op == Op::power && e->arguments[0]->op == Op::abs &&
                               std::fmod(e->arguments[1]->value.real(), 2) == 0;
    return is_even_power ? apply(Op::power, {e->arguments[0]->arguments[0], e->arguments[1]})
                         : nullptr;
  };
  std::vector<Expr> rows;
  for (const Expr &row : problem.source)
    rows.push_back(substitute(row, of_modulus));
  return rows;
}

// Whether the node's own operation on the fields can be constant, to rounding, over a whole range.
bool has_flat_tail(const Expr &e)
{
  if (!holds_fields(e) || adds_no_feature(e, uses_fields))
    return false;
  switch (e->op)
  {
  case Op::power:
    return e->arguments[1]->op != Op::constant ||
           std::abs(e->arguments[1]->value) > highest_broad_power;
  case Op::select: // its condition counts
  case Op::divide:
  case Op::sqrt:
  case Op::log:
  case Op::log10:
  case Op::asinh:
  case Op::atan:
    return false;
  default:
    return true;
  }
}

// Bounds on the powers of the fields with which an algebraic expression may grow and fall off.
struct Tail
{
  double growth = 0;
  double decay = 0;
};

Tail tail_of(const Expr &e)
{
  if (e->op == Op::field || !holds_fields(e))
    return {e->op == Op::field ? 1. : 0., 0};
  if (e->op == Op::power && e->arguments[1]->op == Op::constant)
  {
    const double power = e->arguments[1]->value.real();
    const auto [growth, decay] = tail_of(e->arguments[0]);
    return power > 0 ? Tail{power * growth, power * decay} : Tail{-power * decay, -power * growth};
  }
  if (e->op == Op::multiply || e->op == Op::divide)
  {
    const Tail left = tail_of(e->arguments[0]);
    Tail right = tail_of(e->arguments[1]);
    if (e->op == Op::divide)
      std::swap(right.growth, right.decay);
    return {left.growth + right.growth, left.decay + right.decay};
  }
  Tail tail;
  for (const Expr &argument : e->arguments)
  {
    const Tail part = tail_of(argument);
    tail = {std::max(tail.growth, part.growth), std::max(tail.decay, part.decay)};
  }
  if (e->op == Op::atan)
    tail.decay = std::max(tail.decay, tail.growth);
  return tail;
}

// Whether the expression is a + b*part, where the parts are the nodes that pass the test, and
// neither a nor b holds one.
bool is_affine_in(const Expr &e, const std::function<bool(const Expr &)> &is_part)
{
  std::vector<Expr> holders;
  for (const Expr &argument : e->arguments)
    if (holds_node(argument, is_part))
      holders.push_back(argument);
  if (is_part(e) || holders.empty())
    return true;
  const bool is_linear =
    e->op == Op::add || e->op == Op::subtract || e->op == Op::negate || e->op == Op::derivative ||
    e->op == Op::reduction || e->op == Op::odd ||
    (holders.size() == 1 && (e->op == Op::multiply || e->op == Op::select ||
                             (e->op == Op::divide && holders[0] == e->arguments[0])));
  return is_linear &&
         std::all_of(holders.begin(), holders.end(),
                     [&](const Expr &holder) { return is_affine_in(holder, is_part); });
}

// Whether it rises or falls with the fields, between poles: it is affine, or the ratio of two such.
bool is_monotone(const Expr &e)
{
  const auto is_field = [](const Expr &node) { return node->op == Op::field; };
  if (e->op == Op::negate)
    return is_monotone(e->arguments[0]);
  if (e->op == Op::divide)
    return is_affine_in(e->arguments[0], is_field) && is_affine_in(e->arguments[1], is_field);
  return is_affine_in(e, is_field);
}
} // namespace

bool may_hide_window_in_fields(const Problem &problem)
{
  // A peak that a usual step would meet still shows in the error of a long one, at this decay.
  constexpr double steepest_felt_decay = 2;
  std::unordered_set<Expr, ExprHash, ExprEqual> switches;
  for (const Expr &row : rows_without_moduli(problem))
  {
    if (tail_of(row).decay > steepest_felt_decay || !is_affine_in(row, has_flat_tail))
      return true;
    visit(row,
          [&](const Expr &e)
          {
            if (has_flat_tail(e))
              switches.insert(e);
          });
  }
  if (switches.size() != 1)
    return !switches.empty();
  const std::vector<Expr> &arguments = (*switches.begin())->arguments;
  return !std::all_of(arguments.begin(), arguments.end(), is_monotone);
}

bool is_broad_in_fields(const Problem &problem)
{
  bool is_broad = !problem.array_source;
  for (const Expr &row : rows_without_moduli(problem))
    visit(row, [&](const Expr &e)
          { is_broad = is_broad && (!holds_fields(e) || adds_no_feature(e, uses_fields)); });
  return is_broad;
}

TimeFeatures::TimeFeatures(const Problem &problem)
  : whole(region_of(problem.grid, problem.span())), are_known_(!problem.array_source)
{
  std::unordered_set<Expr, ExprHash, ExprEqual> seen;
  const auto add_parts = [&](const Expr &e, bool all_nodes)
  {
    const RealParts parts = real_parts(e);
    for (const Expr &part : {parts.real, parts.imag})
      visit(part,
            [&](const Expr &node)
            {
              if ((node->uses & uses_time) != 0 &&
                  (all_nodes || !adds_no_feature(node, uses_time)) && seen.insert(node).second)
                functions.push_back(node);
            });
  };
  // A product or a difference of two switches may be a narrow window.
  for (const Expr &factor : time_factors(problem))
    add_parts(factor, true);
  for (const Expr &row : problem.drives())
    visit(row,
          [&](const Expr &e)
          {
            const bool adds_feature =
              (e->uses & uses_time) != 0 && !e->points && !adds_no_feature(e, uses_time);
            const bool is_on_grid = (e->uses & uses_grid) != 0;
            // A switch in time between expressions on the grid is judged by its condition.
            const bool is_timed_switch =
              e->op == Op::select && (e->arguments[0]->uses & uses_grid) == 0;
            if (e->op == Op::callback || e->op == Op::series ||
                (e->points && any_holds(e->points->amplitudes, {Op::series})) ||
                (adds_feature && is_on_grid && !is_timed_switch))
              are_known_ = false;
            else if (adds_feature && !is_on_grid)
              add_parts(e, false);
          });
}

bool TimeFeatures::is_plain(Interval times) const
{
  // Irrational, so that the samples have no pattern.
  constexpr std::array<double, 4> strides = {0.6180339887, 0.4142135624, 0.7320508076,
                                             0.2360679775};
  Region region = whole;
  region[variable_t] = times;
  std::vector<Ranges> samples;
  for (unsigned k = 0; k < samples_in_window; ++k)
  {
    Region point;
    for (unsigned v = 0; v < 4; ++v)
    {
      const double offset = std::fmod((k + 0.5) * strides[v], 1);
      const double share = v == variable_t ? (k + offset) / samples_in_window : offset;
      point[v].low = point[v].high = region[v].low + share * (region[v].high - region[v].low);
    }
    samples.emplace_back(point);
  }
  Ranges bounds(region);
  for (const Expr &function : functions)
  {
    std::array<double, samples_in_window> values{};
    for (unsigned k = 0; k < samples_in_window; ++k)
      values[k] = samples[k].of(function).middle();
    const Interval bound = bounds.of(function);
    if (!all_finite(values.data(), values.size()))
      return false;
    std::sort(values.begin(), values.end());
    const double seen = values[samples_in_window - 2] - values[1];
    const double rounding = 1e-12 * std::abs(values[samples_in_window / 2]);
    if (!(seen + rounding >= least_share_seen * (bound.high - bound.low)))
      return false;
  }
  return true;
}

// Bounds are relatively widest in short windows, so longer ones are asked too.
bool TimeFeatures::are_met(double time, double step)
{
  constexpr unsigned n_sizes = 5;
  const double start = whole[variable_t].low;
  for (int level = n_sizes; level-- > 0 && !functions.empty();)
  {
    const double size = std::ldexp(steps_in_window * step, level);
    const double number = std::floor((time - start) / size);
    Window &window = windows[size];
    if (window.number != number)
      window = {number, is_plain({start + number * size, start + (number + 1) * size})};
    if (window.is_plain)
      return true;
  }
  return functions.empty();
}
} // namespace tgm
