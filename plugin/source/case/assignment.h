#pragma once

#include "case/mistakes.h"
#include "data/line_reader.h"

namespace tgm
{
// A value given to a key, as the user spelled both.
struct Assignment
{
  std::string key; // "Section/Key"
  std::string value;
  std::string origin;    // "file, line 3", for messages
  std::string file = {}; // empty if it comes from elsewhere
};

// The limits of a parameter file, together with those it includes.
constexpr std::size_t most_parameter_bytes = 16'000'000;
constexpr std::size_t most_statements = 10'000;
constexpr std::size_t longest_key = 500;

// These throw InputError where reading cannot go on.

struct IncludedFile
{
  std::string path;
  std::unique_ptr<std::istream> bytes;
};

// Opens `path` as the file `from` names it.
IncludedFile open_included(const std::string &path, const std::string &from);
using Opener = std::function<decltype(open_included)>;

// deal.II's .prm form. It is scanned here because ParameterHandler forgets the lines, resolves
// `include` against the working directory, and lets a comment swallow the line after it.
std::vector<Assignment> read_prm_file(LineReader &lines, Mistakes &mistakes,
                                      const Opener &open = open_included);

// deal.II's .json and .xml forms, long or short.
std::vector<Assignment> read_json_file(LineReader &lines);
std::vector<Assignment> read_xml_file(LineReader &lines);
} // namespace tgm
