#pragma once

#include "case/simulation.h"
#include "expression/point_sources.h"

namespace tgm
{
bool names_table(const std::string &probes);

// The value of Probes with an absolute path, if it names a table beside one of `files`.
std::string with_absolute_table(const std::string &probes, const std::vector<std::string> &files);

// From "0.5, 1; 2, 1", or from the table that it names. Throws InputError.
std::vector<Point> read_probe_points(const std::string &text, const Simulation &simulation);

// A CSV file with the columns x, y and z, whose points lie in the grid's box. Throws InputError.
PointSources read_point_table(const std::string &path, const Grid &grid, bool with_columns,
                              const std::function<void(const std::string &)> &warn);
} // namespace tgm
