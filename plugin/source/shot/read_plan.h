#pragma once

#include <tgm/detail/export.h>
#include <tgm/grid.h>

#include <optional>
#include <vector>

namespace tgm::shot
{
// What is read at a time. Each kind includes those before it.
enum class Read
{
  probes,
  field,
  field_and_rate
};

// All that a run will read. Any reading is a sum over all terms of the shot's series from the first
// on, so the series must know of it before it starts.
struct TGM_EXPORT ReadPlan
{
  struct Reading
  {
    double time;
    Read what;
  };

  std::vector<Point> probes;
  std::vector<Reading> readings;

  // Sorts the readings, and joins those whose times differ by rounding.
  void settle();
  // Among settled readings.
  std::optional<std::size_t> find(double time) const;
  // Of the whole grid, which the readings take.
  double n_arrays() const;
};
} // namespace tgm::shot
