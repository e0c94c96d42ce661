#pragma once

#include <string>
#include <vector>

namespace tgm
{
// A value given to a key, as the user spelled both.
struct Assignment
{
  std::string key; // "Section/Key"
  std::string value;
  std::string origin; // "file, line 3", for messages
};

// These throw InputError.

// deal.II's .prm form. It is scanned here because ParameterHandler forgets the lines, resolves
// `include` against the working directory, and lets a comment swallow the line after it.
std::vector<Assignment> read_prm_file(const std::string &path);

// deal.II's .json and .xml forms, long or short.
std::vector<Assignment> read_json_file(const std::string &path);
std::vector<Assignment> read_xml_file(const std::string &path);
} // namespace tgm
