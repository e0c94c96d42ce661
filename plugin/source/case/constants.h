#pragma once

#include "case/parameters.h"

namespace tgm
{
// The names that a value of Constants defines, in their order.
std::vector<std::string> constant_names(const Text &constants);

// That value, with one constant changed. Throws InputError if there is none of this name.
std::string with_constant(const Text &constants, const std::string &name, const Text &value);

// The definitions and the constants. Throws InputError.
Scope scope_of_constants(const Parameters &parameters);
} // namespace tgm
