#include "expression/breaks.h"

#include "expression/functions.h"

#include <algorithm>

namespace tgm
{
namespace
{
class BreakFinder
{
public:
  BreakFinder(const std::vector<Expr> &functions, const Region &region, unsigned variable,
              unsigned most_searches)
    : whole(region[variable]), variable(variable), region(region), n_searches_left(most_searches)
  {
    for (const Expr &e : functions)
    {
      const RealParts parts = real_parts(e);
      for (const Expr &part : {parts.real, parts.imag})
        visit(part,
              [&](const Expr &node)
              {
                if (node->uses == 1U << variable)
                  nodes.push_back(node);
              });
    }
    search(-1, 1);
  }

  Breaks found;

private:
  static constexpr long double resolution = 1e-13L;
  static constexpr long double least_piece = 1e-9L;

  double value_at(long double place) const
  {
    return static_cast<double>(((1 - place) * whole.low + (1 + place) * whole.high) / 2);
  }

  void search(long double lower, long double upper)
  {
    if (n_searches_left == 0)
    {
      found.are_all = false;
      return;
    }
    --n_searches_left;
    region[variable] = {value_at(lower), value_at(upper)};
    Ranges ranges(region);
    const auto may_break = [&](const Expr &node) { return ranges.may_break(node); };
    if (std::none_of(nodes.begin(), nodes.end(), may_break))
      return;
    const long double middle = (lower + upper) / 2;
    std::vector<long double> &places = found.places;
    if (upper - lower > resolution)
    {
      search(lower, middle);
      search(middle, upper);
    }
    else if (middle > (places.empty() ? -1 : places.back()) + least_piece &&
             middle < 1 - least_piece)
      places.push_back(middle);
  }

  Interval whole;
  unsigned variable;
  Region region;
  unsigned n_searches_left;
  std::vector<Expr> nodes;
};
} // namespace

Breaks find_breaks(const std::vector<Expr> &functions, const Region &region, unsigned variable,
                   unsigned most_searches)
{
  return BreakFinder(functions, region, variable, most_searches).found;
}
} // namespace tgm
