#pragma once

#include "record/options.h"

// How a checkpoint is known to be of this problem.
namespace tgm
{
// For each key that a resumed run must not change, a text that stands for its meaning.
using Identity = std::map<std::string, std::string>;

// These texts are part of the checkpoint format. It is collective.
Identity identity_of(const Simulation &simulation, const OutputOptions &output);

// A text that stands for the keys of Time stepping, but for the end time. These keys may change.
std::string stepping_of(const Simulation &simulation);

// These throw an InputError that names the first key, or the contents of a file, that differ.
void require_same_keys(const Identity &stored, const Simulation &simulation,
                       const std::string &file);
void require_same_files(const Identity &stored, const Simulation &simulation,
                        const OutputOptions &output, const std::string &file);
} // namespace tgm
