#pragma once

#include "driver/input/simulation.h"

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
} // namespace tgm
