#pragma once

#include "case/simulation.h"
#include "record/sink.h"

namespace tgm
{
// Writes into a directory: fields in each of the formats, and tables as CSV. The simulation must
// outlive it.
std::unique_ptr<Sink> make_file_sink(const std::filesystem::path &directory,
                                     const std::set<Format> &formats, const Simulation &simulation);
} // namespace tgm
