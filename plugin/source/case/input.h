#pragma once

#include "case/keys.h"
#include "data/stored_array.h"

namespace tgm
{
// The keys that a user has set, and what they can choose among.
struct Input
{
  Choices choices;
  Parameters parameters;
  // What only a program can give: more items of Data, and the maker of one more source.
  std::map<std::string, StoredArray> arrays = {};
  std::function<ArraySource(const Problem &)> make_source = {};
};

// By the form that the file's extension names. Throws InputError where reading cannot go on.
std::vector<Assignment> read_assignments(const std::string &path, Mistakes &mistakes);

// Reads `file`, if it is not empty, loads the plugins that it or the overrides name, and assigns
// the keys. Input paths are stored as absolute ones. Throws InputError where reading cannot go on,
// and leaves other mistakes in the parameters.
// An override of "Constants/D" changes that one constant.
Input read_input(const std::string &file, const std::vector<Assignment> &overrides, Host &host);
} // namespace tgm
