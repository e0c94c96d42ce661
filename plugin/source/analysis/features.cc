#include "analysis/features.h"

#include "analysis/rewriting.h"
#include "analysis/separation.h"
#include "expression/functions.h"
#include "expression/point_sources.h"

#include <algorithm>

namespace tgm
{
namespace
{
// Of the function's whole range: a region in which it changes less hides nothing that matters.
constexpr double least_feature_height = 0.1;
// Bounds are too wide by some factor, so samples that span this share of them have seen all.
constexpr double share_of_bound_seen = 0.3;
// The operations that the bounds of one function may take together, and the halvings of a region.
constexpr double most_bounded_operations = 2e4;
constexpr unsigned most_halvings = 120;

class FeatureFinder
{
public:
  // Only the variables in `varied`, as bits of Node::uses, are followed.
  FeatureFinder(Expr function, const Region &whole, unsigned varied)
    : function(std::move(function)), whole(whole), varied(varied & this->function->uses),
      n_left(most_bounded_operations / static_cast<double>(this->function->size))
  {
    const Interval bound = Ranges(whole).of(this->function);
    height = bound.high - bound.low;
    if (this->varied != 0 && std::isfinite(height))
      search(whole, 0);
  }

  // What the samples of a larger region hid.
  std::vector<Region> found;

private:
  using Place = std::array<double, 4>;

  double at(const Place &place) const
  {
    return evaluate(function, {place[0], place[1], place[2]}, place[3]).real();
  }

  // Of samples with no pattern: their range, and the one that differs most from a corner.
  std::pair<Interval, Place> seen_in(const Region &region) const
  {
    constexpr Place strides = {0.6180339887, 0.4142135624, 0.7320508076, 0.618034};
    Interval seen{HUGE_VAL, -HUGE_VAL};
    Place peak{};
    double corner = 0;
    double furthest = -1;
    for (int k = 0; k < 12; ++k)
    {
      Place place{};
      for (unsigned v = 0; v < 4; ++v)
        place[v] = region[v].low +
                   (region[v].high - region[v].low) * (k < 2 ? k : std::fmod(k * strides[v], 1));
      const double value = at(place);
      seen = {std::min(seen.low, value), std::max(seen.high, value)};
      corner = k == 0 ? value : corner;
      if (std::abs(value - corner) > furthest)
        std::tie(furthest, peak) = std::pair(std::abs(value - corner), place);
    }
    return {seen, peak};
  }

  // Out to where the function has left the peak's value by half of `rise`.
  Region narrowed(Region region, const Place &peak, double rise) const
  {
    const double top = at(peak);
    for (unsigned v = 0; v < 4; ++v)
    {
      const double width = region[v].high - region[v].low;
      std::array<double, 2> ends{};
      for (const int side : {0, 1})
      {
        Place place = peak;
        for (double reach = width / 4096;
             (varied >> v & 1U) != 0 && reach < 8 * width && std::abs(at(place) - top) < rise / 2;
             reach *= 1.5)
          place[v] = std::clamp(peak[v] + (2 * side - 1) * reach, whole[v].low, whole[v].high);
        ends[side] = place[v];
      }
      if (ends[1] > ends[0])
        region[v] = {ends[0], ends[1]};
    }
    return region;
  }

  void search(const Region &region, unsigned depth)
  {
    const Interval bound = Ranges(region).of(function);
    if (--n_left < 0 || depth > most_halvings ||
        bound.high - bound.low < least_feature_height * height)
      return;
    if (const auto [seen, peak] = seen_in(region);
        seen.high - seen.low > share_of_bound_seen * (bound.high - bound.low))
    {
      if (depth > 0)
        found.push_back(narrowed(region, peak, seen.high - seen.low));
      return;
    }
    std::vector<unsigned> variables;
    for (unsigned v = 0; v < 4; ++v)
      if ((varied >> v & 1U) != 0)
        variables.push_back(v);
    const unsigned v = variables[depth % variables.size()];
    Region lower = region;
    Region upper = region;
    lower[v].high = upper[v].low = region[v].middle();
    if (region[v].high - region[v].low < 1e-13 * std::abs(region[v].high))
      return;
    search(lower, depth + 1);
    search(upper, depth + 1);
  }

  Expr function;
  Region whole;
  unsigned varied;
  double n_left;
  double height;
};

// In each term of a function that needs no grid.
std::vector<Region> features_of(const Expr &e, const Region &whole, unsigned varied)
try
{
  std::vector<Region> all;
  const RealParts parts = real_parts(e);
  std::vector<Expr> terms = summands(parts.real);
  for (const Expr &term : summands(parts.imag))
    terms.push_back(term);
  terms.resize(std::min<std::size_t>(terms.size(), 16));
  for (const Expr &term : terms)
    for (const Region &region : FeatureFinder(term, whole, varied).found)
      all.push_back(region);
  return all;
}
catch (const RunError &) // a time series need not cover a span that is only planned
{
  return {};
}

// Whether a peak is just one of a wave that the grid can carry, and so changes around it as well.
bool is_crest(const Expr &e, const Region &region, unsigned axis, double spacing)
{
  const auto at = [&](double n_spacings)
  {
    Point point = {region[0].middle(), region[1].middle(), region[2].middle()};
    point[axis] += n_spacings * spacing;
    return evaluate(e, point, 0);
  };
  const auto swings_on = [&](double side)
  {
    return std::max(std::abs(at(side) - at(1.5 * side)), std::abs(at(1.5 * side) - at(2 * side))) >
           std::abs(at(0) - at(side)) / 8;
  };
  return region[axis].high - region[axis].low > spacing / 4 && (swings_on(1) || swings_on(-1));
}
} // namespace

std::vector<Expr> time_factors(const Problem &problem)
{
  std::vector<Expr> factors;
  const auto add = [&](const Expr &e) -> Expr
  {
    for (const Expr &amplitude : e->points ? e->points->amplitudes : std::vector<Expr>())
      if (!is_constant(amplitude))
        factors.push_back(amplitude);
    if (e->uses != uses_time)
      return nullptr;
    if (std::none_of(factors.begin(), factors.end(), [&](const Expr &f) { return same(f, e); }))
      factors.push_back(e);
    return e;
  };
  // Anything of the grid will do in place of a field.
  const auto without_field = [](const Expr &e) { return e->op == Op::field ? noise(0) : nullptr; };
  for (const Expr &row : problem.drives())
    if ((row->uses & uses_time) != 0 && !holds(row, Op::callback))
    {
      const Separation parts =
        separate(substitute(row, without_field), problem.grid, problem.span());
      for (const Product &product : parts.products)
        add(product.factor);
      substitute(parts.rest, add);
    }
  return factors;
}

std::vector<Interval> find_pulses(const Expr &function, const TimeSpan &span)
{
  const Region times = {{{0, 0}, {0, 0}, {0, 0}, {span.start, span.end}}};
  std::vector<Interval> pulses;
  for (const Region &region : features_of(function, times, uses_time))
    pulses.push_back(region[variable_t]);
  return pulses;
}

std::vector<Interval> find_pulses(const Problem &problem)
{
  std::vector<Interval> pulses;
  for (const Expr &factor : time_factors(problem))
    for (const Interval &pulse : find_pulses(factor, problem.span()))
      pulses.push_back(pulse);
  return pulses;
}

unsigned refinement_to_see(const Problem &problem)
{
  double factor = 1;
  double of_files = 1;
  const auto examine = [&](const Expr &e) -> Expr
  {
    of_files = std::max(of_files, e->data ? e->data->refinement_to_see : 1);
    if ((e->uses & (uses_grid | uses_time)) != 0)
      return nullptr;
    for (const Region &region : features_of(e, region_of(problem.grid, problem.span()), uses_space))
      for (unsigned a = 0; a < 3; ++a)
        if ((e->uses >> a & 1U) != 0 && !is_crest(e, region, a, problem.grid.axis(a).spacing()))
          factor =
            std::max(factor, problem.grid.axis(a).spacing() / (region[a].high - region[a].low));
    return e;
  };
  for (const Expr &e : problem.initial)
    substitute(at_time(e, problem.start_time), examine);
  for (const Expr &e : problem.drives())
    substitute(e, examine);
  // A layer that all but insulates matters, however small its coefficient is beside the others.
  for (const Expr &coefficient : {problem.op.speed, problem.op.conductivity})
    if (coefficient && !coefficient->complex && !is_constant(coefficient))
      substitute(apply(Op::log, {coefficient}), examine);
  for (const Expr &row : problem.op.varying)
    substitute(row, examine);
  // A peak needs several points, and a file no more than it has.
  const double needed = std::max(factor <= 1.5 ? 1 : 2.01 * factor, of_files);
  return 1U << static_cast<unsigned>(std::clamp(std::ceil(std::log2(needed) - 1e-9), 0., 22.));
}
} // namespace tgm
