#pragma once

#include "base/axis_rules.h"

#include <string>

namespace tgm
{
// A file's coordinates along one axis. Both lists may be empty.
struct Coordinates
{
  std::vector<double> values;
  std::vector<double> rounding;
  std::string unit;
};

// How a file's samples along one axis lie to the grid's points.
struct AxisFit
{
  std::string refusal; // says why they are of no use, if so
  bool descending = false;
  // The samples that are needed, counted from the lowest coordinate.
  std::size_t first = 0;
  std::size_t count = 0;
  // Whether the last of them lies one period after the first.
  bool closes = false;
  // Their coordinates, without a closing one. Empty if they are the grid's points.
  std::vector<double> positions;
  bool wraps = false; // they fill one period
  bool even = false;  // and are evenly spaced in it
  // Some are given twice, with the values on either side of an interface.
  bool layered = false;
};

AxisFit fit_axis(const Axis &axis, char name, std::size_t n_samples, Coordinates coordinates);

// Whether a file's coordinate is that of point `index`, to single precision or to `rounding`.
bool is_at(const Axis &axis, std::size_t index, double coordinate, double rounding = 0);

// "x from 0 to 1"
std::string range_text(char name, double from, double to);
} // namespace tgm
