#pragma once

#include "case/choices.h"

namespace tgm
{
using PluginEntryPoint = void (*)(plugin::Registry &);

// Loads a plugin for the rest of the process's life. Throws InputError for a library that is
// missing, incomplete, or built for another version.
PluginEntryPoint load_plugin(const std::string &path);

// Loads the libraries that the key lists, each beside one of `anchors`, and adds their choices.
// Returns the list with absolute paths. Throws InputError.
std::string load_plugins(const Assignment &libraries, const std::vector<std::string> &anchors,
                         Choices &choices);
} // namespace tgm
