#pragma once

#include "case/keys.h"

namespace tgm
{
// What a user asks for.
struct Case
{
  Choices choices;
  Parameters parameters;
};

// Reads `file`, if it is not empty, loads the plugins that it or the overrides name, and assigns
// the keys. Input paths are stored as absolute ones. Throws InputError where reading cannot go on,
// and leaves other mistakes in the parameters.
Case read_case(const std::string &file, const std::vector<Assignment> &overrides, Host &host);
} // namespace tgm
