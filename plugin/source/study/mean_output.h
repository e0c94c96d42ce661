#pragma once

#include "record/options.h"

namespace tgm
{
// Gives an ensemble's frames, tables and summary to the output's sink, and draws them. The
// simulation has one rank.
void write_means(Results means, const Simulation &simulation, const OutputOptions &output);
} // namespace tgm
