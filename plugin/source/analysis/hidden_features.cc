#include "analysis/hidden_features.h"

#include "analysis/features.h"
#include "analysis/rewriting.h"
#include "expression/functions.h"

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

// Whether the node's own operation keeps the features of its arguments, and adds none.
bool adds_no_feature(const Expr &e, unsigned variables)
{
  constexpr double highest_power = 8;
  switch (e->op)
  {
  case Op::divide:
    return (e->arguments[1]->uses & variables) == 0;
  case Op::power:
    return is_small_integer(e->arguments[1], highest_power) && e->arguments[1]->value.real() > 0;
  case Op::select:
    return (e->arguments[0]->uses & variables) == 0;
  case Op::add:
  case Op::subtract:
  case Op::multiply:
  case Op::negate:
  case Op::derivative:
  case Op::reduction:
  case Op::trace:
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
} // namespace

bool is_broad_in_fields(const Problem &problem)
{
  const auto of_modulus = [](const Expr &e) -> Expr
  {
    const bool is_even_power = e->op == Op::power && e->arguments[0]->op == Op::abs &&
                               std::fmod(e->arguments[1]->value.real(), 2) == 0;
    return is_even_power ? apply(Op::power, {e->arguments[0]->arguments[0], e->arguments[1]})
                         : nullptr;
  };
  bool is_broad = !problem.array_source;
  for (const Expr &row : problem.source)
    visit(substitute(row, of_modulus),
          [&](const Expr &e) {
            is_broad =
              is_broad && ((e->uses & uses_fields) == 0 || adds_no_feature(e, uses_fields));
          });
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
  for (const Expr &row : problem.source)
    visit(row,
          [&](const Expr &e)
          {
            if (e->op == Op::callback || e->op == Op::series)
              are_known_ = false;
            else if ((e->uses & uses_time) == 0 || adds_no_feature(e, uses_time))
              return;
            else if ((e->uses & uses_grid) == 0)
              add_parts(e, false);
            // A switch in time between expressions on the grid is judged by its condition.
            else if (e->op != Op::select || (e->arguments[0]->uses & uses_grid) != 0)
              are_known_ = false;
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
