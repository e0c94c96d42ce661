#pragma once

#include "driver/input/parameters.h"

#include <tgm/plugin.h>

namespace tgm
{
// Loads a plugin for the rest of the process's life, and lets it register. Throws InputError for
// a library that is missing, incomplete, or built for another driver.
void load_plugin(const std::string &path, plugin::Registry &registry);

constexpr const char *libraries_key = "Additional shared libraries";

// Loads the libraries that the key lists, each beside one of `anchors`, and enters their choices
// into the registries. Returns the list with absolute paths. Throws InputError.
std::string load_plugins(const Assignment &libraries, const std::vector<std::string> &anchors);

// The driver's keys, and those of the plugins that are loaded.
void declare_all_parameters(Parameters &parameters);
} // namespace tgm
