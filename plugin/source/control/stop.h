#pragma once

#include "system/field_map.h"

namespace tgm
{
// Tests a condition on the fields within the coming step, up to which the map can be read. All
// calls are collective.
class StopSearch
{
public:
  // The map must outlive it.
  StopSearch(Expr condition, FieldMap &map, double until)
    : condition(std::move(condition)), map(map), until(until)
  {
  }

  bool holds_at(double time) const;
  // The time at which it begins to hold, if it does at one of n evenly spaced ones after the map's.
  std::optional<double> first_time(unsigned n) const;

private:
  Expr highest_derivative(const Field &field, double time) const;

  Expr condition;
  FieldMap &map;
  double until;
};
} // namespace tgm
