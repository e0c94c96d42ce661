#pragma once

#include "data/csv_sampling.h"

#include <functional>

namespace tgm
{
using NameTest = std::function<bool(const std::string &)>;

// Where a table's rows start, and what stands above them.
struct TableHead
{
  std::size_t n_lines = 0;
  char separator = ' ';
  std::size_t width = 0;
  std::vector<std::string> names = {}; // none if there is no header
  std::vector<std::string> units = {}; // one for each name, or none
  // The first line's cells, if they number or place the columns, behind one for those of the rows.
  std::vector<std::string> labels = {};
  std::optional<Sampling> sampling = {};
  std::vector<std::size_t> texts_under_header = {}; // by their places among the lines
};

// From the first lines of a table that are not empty. A name that `is_expected` marks the header,
// and so does a unit of time.
TableHead find_head(const std::vector<std::string> &lines, const NameTest &is_expected);
} // namespace tgm
