#pragma once

#include "case/parameters.h"

namespace tgm
{
struct CommandLine
{
  bool has(const std::string &flag) const { return flags.count(flag) > 0; }

  std::string file; // empty if there is none
  std::set<std::string> flags;
  std::vector<Assignment> overrides;
};

// Takes the words after the program's name. Throws InputError.
CommandLine parse_command_line(const std::vector<std::string> &words);

std::string usage();

// The parameter reference, in Markdown.
std::string manual_of(const Parameters &parameters);
} // namespace tgm
