#pragma once

#include <tgm/plugin.h>

#include <string>

namespace tgm
{
// Loads a plugin for the rest of the process's life, and lets it register. Throws InputError for
// a library that is missing, incomplete, or built for another driver.
void load_plugin(const std::string &path, plugin::Registry &registry);
} // namespace tgm
