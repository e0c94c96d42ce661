#pragma once

#include <string>

namespace tgm
{
// The bytes that this process can still allocate without swapping. Infinite if unknown.
double available_memory();

// "1.5 GB"
std::string memory_text(double bytes);
} // namespace tgm
