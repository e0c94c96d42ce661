#pragma once

#include "driver/output/options.h"

namespace tgm
{
// Roughly the peak bytes of the fullest rank. Throws InputError if they are not available.
double checked_memory(const Simulation &simulation, const OutputOptions &output);

// "1.5 GB"
std::string memory_text(double bytes);
} // namespace tgm
