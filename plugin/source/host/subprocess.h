#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace tgm
{
constexpr int not_found = 127;

// Runs a command in a directory, without input or error messages, and returns its exit status. That
// is `not_found` if there is no such program to run, and -1 if it could not start or was killed.
int run_in(const std::filesystem::path &directory, std::vector<std::string> command);
} // namespace tgm
