#pragma once

#include "expression/parser.h"

// What the names of the language, and those of a scope, stand for.
namespace tgm
{
bool is_function_name(const std::string &name);
// Of a function that is newer than some users' own names, which win.
bool is_newer_function_name(const std::string &name);
// x, y, z, t, i or pi.
bool is_variable_name(const std::string &name);

// Such as "a constant", or null if the name is free.
const char *owner_of(const std::string &name, const Scope &scope);

// What was probably meant by an unknown name, as a sentence that starts with a space.
std::string hint_for_function(const std::string &name, const Scope &scope);
std::string hint_for_variable(const std::string &name, const Scope &scope);
} // namespace tgm
