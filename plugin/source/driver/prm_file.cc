#include "base/text.h"
#include "driver/assignment.h"
#include "driver/text_file.h"

#include <tgm/exceptions.h>

#include <boost/algorithm/string/replace.hpp>

#include <filesystem>
#include <sstream>

namespace tgm
{
namespace
{
namespace fs = std::filesystem;

struct Statement
{
  std::string text;
  std::string origin;
};

// \# stands for a literal #.
std::string without_comment(std::string line)
{
  for (std::size_t i = 0; i < line.size(); ++i)
    if (line[i] == '#' && (i == 0 || line[i - 1] != '\\'))
      line.resize(i);
  boost::replace_all(line, "\\#", "#");
  return trim(line);
}

// The file's lines without comments, joined where they end in a backslash.
std::vector<Statement> statements_of(const std::string &text, const std::string &path)
{
  std::istringstream lines(text);
  std::vector<Statement> statements;
  bool continued = false;
  std::size_t number = 0;
  for (std::string line; std::getline(lines, line);)
  {
    ++number;
    const bool only_comment = trim(line).compare(0, 1, "#") == 0;
    line = without_comment(line);
    if (only_comment || (line.empty() && !continued))
      continue;
    if (!continued)
      statements.push_back({"", path + ", line " + std::to_string(number)});
    continued = !line.empty() && line.back() == '\\';
    statements.back().text.append(line, 0, line.size() - (continued ? 1 : 0));
  }
  return statements;
}

class Scanner
{
public:
  void scan(const std::string &text, const std::string &path, const std::string &prefix)
  {
    open_files.push_back(path);
    std::vector<Statement> sections;
    for (const Statement &statement : statements_of(text, path))
      try
      {
        interpret(statement, prefix, sections);
      }
      catch (const InputError &error)
      {
        throw InputError(statement.origin + ": " + error.what());
      }
    if (!sections.empty())
      throw InputError(sections.back().origin + ": The subsection " + quote(sections.back().text) +
                       " is never closed. Add 'end'.");
    open_files.pop_back();
  }

  std::vector<Assignment> assignments;

private:
  void interpret(const Statement &statement, std::string prefix, std::vector<Statement> &sections)
  {
    const std::string word = statement.text.substr(0, statement.text.find_first_of(" \t"));
    const std::string keyword = fold(word);
    const std::string rest = trim(statement.text.substr(word.size()));
    const std::size_t equals = rest.find('=');
    for (const Statement &section : sections)
      prefix += section.text + "/";

    if (keyword == "set" && equals != std::string::npos)
      assignments.push_back(
        {prefix + trim(rest.substr(0, equals)), trim(rest.substr(equals + 1)), statement.origin});
    else if (keyword == "subsection" && !rest.empty())
      sections.push_back({rest, statement.origin});
    else if (keyword == "end" && rest.empty())
    {
      if (sections.empty())
        throw InputError("This 'end' has no subsection to close.");
      sections.pop_back();
    }
    else if (keyword == "include" && !rest.empty())
      include(fs::path(open_files.back()).parent_path() / rest, prefix);
    else
      throw InputError("Cannot understand " + quote(statement.text) +
                       ". A line is 'set Key = value', 'subsection Name', 'end' or 'include FILE',"
                       " and goes on in the next if it ends in a backslash.");
  }

  void include(const fs::path &path, const std::string &prefix)
  {
    const std::string text = read_text_file(path);
    std::error_code not_comparable;
    for (const std::string &open : open_files)
      if (fs::equivalent(open, path, not_comparable))
        throw InputError(quote(path.string()) + " includes itself, in a cycle.");
    scan(text, path, prefix);
  }

  std::vector<std::string> open_files;
};
} // namespace

std::vector<Assignment> read_prm_file(const std::string &path)
{
  Scanner scanner;
  scanner.scan(read_text_file(path), path, "");
  return scanner.assignments;
}
} // namespace tgm
