#pragma once

#include "expression/expression.h"

#include <limits>
#include <unordered_map>

namespace tgm
{
struct Interval
{
  double low = -std::numeric_limits<double>::infinity();
  double high = std::numeric_limits<double>::infinity();

  bool holds(double value) const { return low <= value && value <= high; }
  double middle() const { return low + (high - low) / 2; }
};

// The intervals of x, y, z and t.
using Region = std::array<Interval, 4>;

// Bounds real expressions over a region, by interval arithmetic. A bound may be too wide. Whatever
// is complex, or exists only on the grid, may have any value.
class Ranges
{
public:
  explicit Ranges(const Region &region) : region(region) {}

  Interval of(const Expr &e);

  // Whether the node's own operation may have a jump, a kink or a pole in the region.
  bool may_break(const Expr &e);

private:
  Interval compute(const Expr &e);

  Region region;
  std::unordered_map<Expr, Interval> known;
};

// Whether the node's own operation has jumps.
bool is_switch(const Expr &e);

// Whether the node's own operation can jump as time passes or the fields change.
bool can_jump(const Expr &e);

// Whether an expression that needs no grid is known to be finite, and smooth in space.
bool is_smooth(const Expr &e, const Region &region);
} // namespace tgm
