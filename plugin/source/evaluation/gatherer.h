#pragma once

#include "base/slab.h"

namespace tgm
{
// An operation that needs all points of a quantity before it gives any. Workers may call add() or
// fill() at once, for different lines.
class Gatherer
{
public:
  virtual ~Gatherer() = default;

  virtual void add(const double *values, Range lines) = 0;
  // After all of this rank's lines. It is collective.
  virtual void finish() = 0;
  virtual void fill(double *values, Range lines) const = 0;
};
} // namespace tgm
