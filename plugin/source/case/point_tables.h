#pragma once

#include "expression/point_sources.h"

#include <tgm/grid.h>

// These throw InputError.
namespace tgm
{
// `name` stands for the point in the message.
void require_inside(const Point &point, const Grid &grid, const std::string &name);

// A CSV file with the columns x, y and z, whose points lie in the grid's box.
PointSources read_point_table(const std::string &path, const Grid &grid, bool with_columns,
                              const std::function<void(const std::string &)> &warn);
} // namespace tgm
