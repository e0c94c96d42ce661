#pragma once

#include "driver/input/simulation.h"

#include <filesystem>

// How a checkpoint is known to be of this problem, and whole.
namespace tgm
{
// For each key that a resumed run must not change, a text that stands for its meaning.
using Identity = std::map<std::string, std::string>;

// These texts are part of the checkpoint format. It is collective.
Identity identity_of(const Simulation &simulation);

// The same for the keys of Time stepping, but for the end time. These may change.
std::string stepping_of(const Simulation &simulation);

// Throws an InputError that names the first key that differs.
void require_same(const Identity &stored, const Simulation &simulation, const std::string &file);

// A sealed file ends in the 8 bytes "TGMCRC32" and the CRC-32 of all before them, as 8 hexadecimal
// digits. It covers HDF5's own structures too, so the library never reads a damaged file. The ranks
// share the reading.
// Returns whether it could.
bool seal(const std::filesystem::path &path, const Communicator &ranks);

bool is_sealed(const std::filesystem::path &path, const Communicator &ranks);
} // namespace tgm
