#pragma once

#include "driver/input/parameters.h"

namespace tgm
{
// Declares every key, with those of the libraries that the assignments name, and then assigns.
// The libraries' paths are relative to `file`, and are stored as absolute ones.
void set_up_parameters(Parameters &parameters, const std::string &file,
                       const std::vector<Assignment> &overrides);
} // namespace tgm
