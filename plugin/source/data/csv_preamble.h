#pragma once

#include "data/csv_sampling.h"

#include <functional>

namespace tgm
{
using NameTest = std::function<bool(const std::string &)>;

// What an instrument's or a program's export says above its rows.
struct Preamble
{
  std::size_t n_lines = 0; // that are no rows, nor any part of a header still to be found
  // These are given if the header was found.
  char separator = ' ';
  std::vector<std::string> names;
  std::vector<std::string> units; // one for each name, or none
  // The first line's cells, if they number or place the columns, behind one for those of the rows.
  std::vector<std::string> labels;
  std::optional<Sampling> sampling;
};

// From the first lines of a table that are not empty. A name that `is_expected` marks the header,
// and so does a unit of time.
Preamble read_preamble(const std::vector<std::string> &lines, const NameTest &is_expected);
} // namespace tgm
