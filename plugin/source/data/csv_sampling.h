#pragma once

#include <optional>
#include <string>
#include <vector>

namespace tgm
{
// Times that a table gives above its rows, in seconds if it names a unit.
struct Sampling
{
  std::optional<double> start;
  double increment;
  bool in_comment; // only comments give them
};

// From lines such as "Sample Interval,1e-6" and "# rate = 2 kHz", or a row of such names over a
// row of values. Nothing if they give no increment, or contradict each other.
std::optional<Sampling> find_sampling(const std::vector<std::string> &lines);

// Whether the cell is such a name, with or without its value.
bool names_sampling(const std::string &cell);
} // namespace tgm
