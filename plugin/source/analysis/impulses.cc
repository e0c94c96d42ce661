#include "analysis/rewriting.h"

#include "base/text.h"
#include "expression/point_sources.h"

namespace tgm
{
namespace
{
// Of the size of the variable, and of that of the function.
constexpr double jump_width = 1e-13;
constexpr double least_jump = 1e-5;
constexpr int most_jump_searches = 4000;

// Follows one variable through a region in which the others are fixed.
class JumpFinder
{
public:
  JumpFinder(Expr function, unsigned variable) : function(std::move(function)), variable(variable)
  {
  }

  // Where the function jumps because `cause`, one of its nodes, does.
  std::optional<double> find(const Expr &cause, const Region &region)
  {
    whole = region[variable];
    resolution = jump_width * (std::abs(whole.low) + std::abs(whole.high));
    size = 0;
    for (const double place : TimeSpan{whole.low, whole.high}.samples())
      size = std::max(size, std::abs(value(region, place)));
    n_left = most_jump_searches;
    return bisect(cause, region);
  }

private:
  Complex value(const Region &region, double place) const
  try
  {
    Point point = {region[0].low, region[1].low, region[2].low};
    double time = region[3].low;
    (variable == variable_t ? time : point[variable]) = std::clamp(place, whole.low, whole.high);
    return evaluate(function, point, time);
  }
  catch (const RunError &) // outside a series, which is another check's matter
  {
    return std::numeric_limits<double>::quiet_NaN();
  }

  std::optional<double> bisect(const Expr &cause, const Region &region)
  {
    const Interval part = region[variable];
    if (n_left-- <= 0 || !Ranges(region).may_break(cause))
      return {};
    if (part.high - part.low <= resolution)
    {
      const Complex jump =
        value(region, part.high + resolution) - value(region, part.low - resolution);
      return std::abs(jump) > least_jump * size ? std::optional(part.middle()) : std::nullopt;
    }
    Region lower = region;
    Region upper = region;
    lower[variable].high = upper[variable].low = part.middle();
    const std::optional<double> first = bisect(cause, lower);
    return first ? first : bisect(cause, upper);
  }

  Expr function;
  unsigned variable;
  Interval whole;
  double resolution = 0;
  double size = 0;
  int n_left = 0;
};

// Such as "at t = 0.5", or empty if it does not jump.
std::string place_of_jump(const Expr &e, const Grid &grid, const TimeSpan &span)
{
  std::vector<Expr> causes;
  visit(e,
        [&](const Expr &node)
        {
          if (can_jump(node))
            causes.push_back(node);
        });
  const Region whole = region_of(grid, span);
  auto events = span.samples(grid);
  events.resize((e->uses & uses_space) != 0 ? 16 : 1);
  for (const Expr &cause : causes)
    for (unsigned variable = 4; variable-- > 0;)
      for (const auto &[point, time] : events)
      {
        const Expr &trigger = cause->op == Op::select ? cause->arguments[0] : cause;
        if ((trigger->uses >> variable & 1U) == 0 || (trigger->uses & uses_grid) != 0)
          break;
        Region line = {
          {{point[0], point[0]}, {point[1], point[1]}, {point[2], point[2]}, {time, time}}};
        line[variable] = whole[variable];
        if (const auto place = JumpFinder(e, variable).find(cause, line))
          return std::string("at ") + "xyzt"[variable] + " = " +
                 rounded_text(std::abs(*place) < 1e-12 * line[variable].high ? 0 : *place);
      }
  return {};
}

// The fields' values are not known yet, so they are swept through a wide range.
bool jumps_with_fields(const Expr &e, const Grid &grid, const TimeSpan &span)
{
  const Expr swept =
    substitute(e,
               [&](const Expr &node) -> Expr
               {
                 if (node->op == Op::time)
                   return constant(span.end);
                 return node->op == Op::field ? apply(Op::sinh, {time_variable()}) : nullptr;
               });
  return !place_of_jump(swept, grid, {-8, 8}).empty();
}
} // namespace

Expr without_impulses(const Expr &e, const Problem &problem, const TimeSpan &span)
{
  return substitute_upwards(
    e,
    [&](const Expr &node) -> Expr
    {
      if (node->op == Op::points)
        return with_amplitudes(node, [&](const Expr &amplitude)
                               { return without_impulses(amplitude, problem, span); });
      if (node->op != Op::impulses)
        return nullptr;
      const Expr &argument = node->arguments[0];
      std::string place = place_of_jump(argument, problem.grid, span);
      if (place.empty() && holds_fields(argument) &&
          jumps_with_fields(argument, problem.grid, span))
        place = "as the fields change";
      if (!place.empty())
        throw InputError(quote(to_text(argument, problem.fields.names())) + " jumps " + place +
                         ", so its time derivative holds an impulse. Smooth the jump: in place of "
                         "a > b, multiply by (1 + tanh((a - b)/w))/2 with a small width w.");
      return constant(0);
    });
}
} // namespace tgm
