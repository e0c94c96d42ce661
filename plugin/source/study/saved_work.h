#pragma once

#include "checkpoint/identity.h"

#include <nlohmann/json.hpp>

// What a study keeps on the disk in order to be resumed. A file is a CBOR map with the entries
// "format", "identity" and "work".
namespace tgm
{
// All that bears on a study's results, but for the number of paths. It takes the study's
// parameters, and the simulation and output of one of its runs.
Identity study_identity(const Parameters &parameters, const Simulation &simulation,
                        const OutputOptions &output);

void save_work(const std::filesystem::path &file, const Identity &identity, nlohmann::json work);

// Null if there is no file. Throws InputError if it is damaged, or of another study.
nlohmann::json load_work(const std::filesystem::path &file, const Identity &identity);
} // namespace tgm
