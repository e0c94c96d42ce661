#pragma once

#include "driver/input/parameters.h"

#include <tgm/grid.h>

namespace tgm
{
constexpr const char *data_key = "Data";

// The value of Data with absolute paths, which start beside one of `files`. Items that make no
// sense are kept, for read_data() to refuse.
std::string with_absolute_paths(const std::string &data, const std::vector<std::string> &files);

// Reads this rank's part of each item into the scope. Without a grid, their names are refused.
void read_data(const Parameters &parameters, const Grid *grid, Scope &scope, Mistakes &mistakes);
} // namespace tgm
