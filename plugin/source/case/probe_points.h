#pragma once

#include "case/simulation.h"

// The key Output/Probes.
namespace tgm
{
bool names_table(const std::string &probes);

// Its value with an absolute path, if it names a table beside one of `files`.
std::string with_absolute_table(const std::string &probes, const std::vector<std::string> &files);

// From "0.5, 1; 2, 1", or from the table that it names. Throws InputError.
std::vector<Point> read_probe_points(const std::string &text, const Simulation &simulation);
} // namespace tgm
