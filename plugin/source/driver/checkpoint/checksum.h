#pragma once

#include "base/communicator.h"

#include <filesystem>

// A sealed file ends in the 8 bytes "TGMCRC32" and the CRC-32 of all before them, as 8 hexadecimal
// digits. It covers HDF5's own structures too, so the library never reads a damaged file. The ranks
// share the reading.
namespace tgm
{
// Returns whether it could.
bool seal(const std::filesystem::path &path, const Communicator &ranks);

bool is_sealed(const std::filesystem::path &path, const Communicator &ranks);
} // namespace tgm
