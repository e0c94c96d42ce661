#pragma once

#include "expression/ranges.h"

namespace tgm
{
struct Breaks
{
  // They rise, and lie on [-1, 1], which stands for the variable's interval.
  std::vector<long double> places;
  // False if the search gave up, as it may for a square wave of very many periods.
  bool are_all = true;
};

// Where the parts of functions that depend on one variable alone may not be smooth, by bisection.
// A place takes about a hundred searches.
Breaks find_breaks(const std::vector<Expr> &functions, const Region &region, unsigned variable,
                   unsigned most_searches);
} // namespace tgm
