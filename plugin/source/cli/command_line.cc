#include "cli/command_line.h"

#include "base/text.h"

#include <algorithm>

namespace tgm
{
namespace
{
struct Flag
{
  std::string_view name;
  std::string_view meaning;
};

constexpr std::array<Flag, 5> flags = {
  {{"--check", "validate the input, describe the run, and write nothing"},
   {"--print-parameters", "print every key with its value and documentation, as a valid input"},
   {"--print-manual", "print the parameter reference in Markdown"},
   {"--help", "print this help; -h does the same"},
   {"--version", "print the version"}}};

Assignment parse_override(const std::string &text)
{
  const std::size_t equals = text.find('=');
  if (equals == std::string::npos)
    throw InputError("--set takes \"Section/Key=value\", not " + quote(text) + ".");
  return {trim(text.substr(0, equals)), trim(text.substr(equals + 1)), "--set"};
}

// An abbreviation is refused, since it would stop working when a later option shares it.
const std::string &known_flag(const std::string &word)
{
  if (std::none_of(flags.begin(), flags.end(), [&](const Flag &flag) { return flag.name == word; }))
    throw InputError("There is no option " + quote(word) + ". See 'tgm --help'.");
  return word;
}
} // namespace

CommandLine parse_command_line(const std::vector<std::string> &words)
{
  CommandLine line;
  std::vector<std::string> files;
  const auto end_of_options = std::find(words.begin(), words.end(), "--");
  for (auto word = words.begin(); word != end_of_options; ++word)
    if (*word == "--set")
    {
      if (++word == end_of_options)
        throw InputError("--set needs a value, such as \"Grid/Points=64\". See 'tgm --help'.");
      line.overrides.push_back(parse_override(*word));
    }
    else if (word->rfind("--set=", 0) == 0)
      line.overrides.push_back(parse_override(word->substr(word->find('=') + 1)));
    else if (word->size() > 1 && word->front() == '-')
      line.flags.insert(*word == "-h" ? "--help" : known_flag(*word));
    else
      files.push_back(*word);
  if (end_of_options != words.end())
    files.insert(files.end(), end_of_options + 1, words.end());
  if (files.size() > 1)
    throw InputError(
      "Give one parameter file only. A value of --set that holds spaces needs quotes.");
  line.file = files.empty() ? "" : files[0];
  return line;
}

std::string usage()
{
  std::string text =
    "Usage: tgm FILE [options]\n\n"
    "Solves the problem in a parameter file (.prm, .json or .xml).\n"
    "Exit status: 0 done, 1 the run failed, 2 bad input.\n\n"
    "Options:\n"
    "  --set \"Section/Key=value\"  override a value in the file; may be repeated\n"
    "  --set Constants/D=0.2      change one constant\n";
  constexpr std::size_t name_width = 27;
  for (const Flag &flag : flags)
    text.append("  ")
      .append(flag.name)
      .append(name_width - flag.name.size(), ' ')
      .append(flag.meaning)
      .append("\n");
  return text;
}
} // namespace tgm
