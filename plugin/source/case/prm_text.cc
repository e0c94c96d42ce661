#include "case/parameters.h"

#include "base/text.h"

#include <boost/algorithm/string/replace.hpp>

#include <sstream>

namespace tgm
{
namespace
{
constexpr std::size_t comment_width = 78;

// deal.II joins a line that ends in a backslash to the next one, even in a comment.
std::string ended(const std::string &line)
{
  return line + (line.back() == '\\' ? " #\n" : "\n");
}

std::string comment_of(const std::string &documentation, const std::string &indent)
{
  std::string comment;
  std::istringstream paragraphs(documentation);
  for (std::string paragraph; std::getline(paragraphs, paragraph);)
  {
    std::istringstream words(paragraph);
    const std::string start = indent + "#";
    std::string line = start;
    for (std::string word; words >> word; line += " " + word)
      if (line != start && line.size() + word.size() >= comment_width)
        comment += ended(std::exchange(line, start));
    comment += ended(line);
  }
  return comment;
}

// The keys that start with `section`, which ends in a slash unless it is empty. Its own come before
// its subsections.
std::string section_text(const Parameters &parameters, const std::string &section,
                         const std::string &indent)
{
  std::vector<std::string> blocks;
  std::vector<std::string> subsections;
  for (const auto &[key, default_value, documentation] : parameters.declarations())
  {
    if (key.rfind(section, 0) != 0)
      continue;
    const std::size_t slash = key.find('/', section.size());
    const std::string name = key.substr(0, slash).substr(section.size());
    if (slash == std::string::npos)
    {
      const std::string &value = parameters.text(key);
      const std::string remark = value != default_value ? " # default: " + default_value : "";
      const std::string escaped = boost::replace_all_copy(value, "#", "\\#");
      blocks.push_back(comment_of(documentation, indent) +
                       ended(indent + trim(join({"set ", name, " = ", escaped, remark}, ""))));
    }
    else if (std::count(subsections.begin(), subsections.end(), name) == 0)
      subsections.push_back(name);
  }
  for (const std::string &name : subsections)
    blocks.push_back(
      join({indent, "subsection ", name, "\n",
            section_text(parameters, section + name + "/", indent + "  "), indent, "end\n"},
           ""));
  return join(blocks, "\n");
}
} // namespace

std::string prm_text(const Parameters &parameters)
{
  if (!parameters.mistakes().empty())
    throw ConsequentError(parameters.mistakes().report());
  return section_text(parameters, "", "");
}
} // namespace tgm
