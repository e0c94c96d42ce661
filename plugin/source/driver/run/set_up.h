#pragma once

#include "driver/input/parameters.h"

namespace tgm
{
// Reads `file`, if it is not empty, loads the plugins that it or the overrides name, declares every
// key, and then assigns. Input paths are stored as absolute ones.
void set_up_parameters(Parameters &parameters, const std::string &file,
                       const std::vector<Assignment> &overrides);
} // namespace tgm
