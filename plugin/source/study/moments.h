#pragma once

#include "record/memory_sink.h"

namespace tgm
{
// Each number of a run's frames and tables, in one order.
std::vector<double> numbers_in(const Results &results);

// The mean and the variance of such lists, by Welford's recurrence. Its rounding depends only on
// the order in which they are added.
struct Moments
{
  // Throws RunError if the list has another length than those before it.
  void add(const std::vector<double> &numbers);

  // The frames and tables of `one`, with the means in place of its numbers. After their columns
  // come the standard errors, s / sqrt(n). Throws RunError if the paths' rows have other times.
  Results in_shape_of(const Results &one) const;

  std::size_t n = 0;
  std::vector<double> means = {};
  std::vector<double> squares = {}; // the sums of (x - mean)^2
};

// Throws InputError if the name of a column's error is that of another column.
std::vector<std::string> error_names(const std::vector<std::string> &columns);
} // namespace tgm
