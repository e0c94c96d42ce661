#pragma once

#include "case/keys.h"

namespace tgm
{
// The keys that a user has set, and what they can choose among.
struct Input
{
  Choices choices;
  Parameters parameters;
};

// Reads `file`, if it is not empty, loads the plugins that it or the overrides name, and assigns
// the keys. Input paths are stored as absolute ones. Throws InputError where reading cannot go on,
// and leaves other mistakes in the parameters.
Input read_input(const std::string &file, const std::vector<Assignment> &overrides, Host &host);
} // namespace tgm
