#include "base/characters.h"
#include "base/text.h"
#include "case/assignment.h"
#include "case/paths.h"

#include <boost/algorithm/string/replace.hpp>

#include <algorithm>

namespace tgm
{
namespace
{
constexpr std::size_t deepest_inclusion = 32;
constexpr std::size_t most_files = 1000;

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

// The first word, folded, and the rest.
std::pair<std::string, std::string> split_keyword(std::string_view text)
{
  std::size_t end = 0;
  for (std::size_t at = 0; at < text.size() && !is_blank(next_character(text, at));)
    end = at;
  return {fold(text.substr(0, end)), trim(text.substr(end))};
}

bool is_statement(const std::string &line)
{
  const auto [keyword, rest] = split_keyword(line);
  if (rest.empty())
    return keyword == "end";
  return rest[0] != '=' && (keyword == "subsection" || keyword == "include" ||
                            (keyword == "set" && rest.find('=') != std::string::npos));
}

// Without what habits from other languages add: a closing separator, or quotes around it all.
std::string bare_value(std::string value)
{
  value = trim(value);
  if (!value.empty() && (value.back() == ';' || value.back() == ','))
    value = trim(value.substr(0, value.size() - 1));
  const std::string plain = plain_text(value);
  if (plain.empty() || (plain[0] != '"' && plain[0] != '\'') ||
      plain.find(plain[0], 1) != plain.size() - 1 ||
      (value[0] == '"' && value.find('/') != std::string::npos &&
       value.find(',') != std::string::npos)) // a path's quotes, which protect its comma
    return value;
  const std::size_t width = value[0] == plain[0] ? 1 : std::string_view("\u201c").size();
  return value.size() < 2 * width ? value : trim(value.substr(width, value.size() - 2 * width));
}

class Scanner
{
public:
  Scanner(Mistakes &mistakes, const Opener &open) : mistakes(mistakes), open(open) {}

  void scan(LineReader &lines, const std::string &prefix)
  {
    open_files.push_back(lines.name());
    std::vector<Statement> sections;
    for (const Statement &statement : statements_of(lines))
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
  // The file's lines without comments, joined where they end in a backslash.
  std::vector<Statement> statements_of(LineReader &lines)
  {
    std::vector<Statement> statements;
    bool continued = false;
    for (std::string line; lines.next(line);)
    {
      if (n_bytes + lines.bytes_read() > most_parameter_bytes)
        throw InputError(quote(lines.name()) + " takes the parameters past the limit of 16 MB.");
      line = trim(line);
      if (line.empty() ? !continued : line[0] == '#')
        continue;
      line = without_comment(line);
      if (continued && is_statement(line))
      {
        mistakes.add(lines.place(lines.number()) + ": The line before " + quote(line) +
                     " ends in a backslash, which would join the two. Remove it.");
        continued = false;
      }
      if (!continued)
        statements.push_back({"", lines.place(lines.number())});
      if (!continued && ++n_statements > most_statements)
        throw InputError(statements.back().origin +
                         ": There are more statements than the limit of " +
                         std::to_string(most_statements) + ".");
      continued = !line.empty() && line.back() == '\\';
      statements.back().text.append(line, 0, line.size() - (continued ? 1 : 0));
    }
    n_bytes += lines.bytes_read();
    return statements;
  }

  void interpret(const Statement &statement, std::string prefix, std::vector<Statement> &sections)
  {
    auto [keyword, rest] = split_keyword(statement.text);
    for (const Statement &section : sections)
      prefix += section.text + "/";
    if (keyword == "end;")
      keyword.pop_back();
    // What was probably meant is done too, so that one slip does not make many.
    const auto complain = [&](const std::string &remedy) {
      mistakes.add(statement.origin + ": Cannot understand " + quote(statement.text) + "." +
                   remedy);
    };
    const std::vector<std::string> keywords = {"set", "subsection", "end", "include"};
    if (const std::string meant = nearest_word(keyword, keywords);
        meant != keyword && !meant.empty() && rest.compare(0, 1, "=") != 0 &&
        (meant == "set") == (rest.find('=') != std::string::npos))
    {
      complain(suggestion(keyword, keywords));
      keyword = meant;
    }

    const std::size_t equals = rest.find('=');
    if (keyword == "set" && equals != std::string::npos)
      assignments.push_back({checked_key(prefix + trim(rest.substr(0, equals))),
                             bare_value(rest.substr(equals + 1)), statement.origin,
                             open_files.back()});
    else if (keyword == "subsection" && !rest.empty())
    {
      checked_key(prefix + rest);
      sections.push_back({rest, statement.origin});
    }
    else if (keyword == "end" && equals == std::string::npos)
      close(sections, rest);
    else if (keyword == "include" && !rest.empty())
      include(open(take_path(rest), open_files.back()), prefix);
    else
      complain(" A line is 'set Key = value', 'subsection Name', 'end' or 'include FILE', and goes "
               "on in the next if it ends in a backslash.");
  }

  static std::string checked_key(std::string key)
  {
    if (key.size() > longest_key)
      throw InputError("With its subsections, the name is longer than the limit of " +
                       std::to_string(longest_key) + " characters.");
    return key;
  }

  // `name` is what follows 'end'.
  static void close(std::vector<Statement> &sections, const std::string &name)
  {
    if (sections.empty())
      throw InputError("This 'end' has no subsection to close.");
    if (!name.empty() && fold(name) != "subsection" && fold(name) != fold(sections.back().text))
      throw InputError("This 'end' closes " + quote(sections.back().text) + ", not " + quote(name) +
                       ".");
    sections.pop_back();
  }

  void include(const IncludedFile &file, const std::string &prefix)
  {
    std::error_code not_comparable;
    for (const std::string &other : open_files)
      if (std::filesystem::equivalent(other, file.path, not_comparable))
        throw InputError(quote(file.path) + " includes itself, in a cycle.");
    if (open_files.size() > deepest_inclusion || ++n_files > most_files)
      throw InputError("The includes go past the limit of " + std::to_string(deepest_inclusion) +
                       " levels or " + std::to_string(most_files) + " files.");
    LineReader lines(*file.bytes, file.path);
    scan(lines, prefix);
  }

  Mistakes &mistakes;
  const Opener &open;
  std::vector<std::string> open_files;
  std::size_t n_files = 0;
  std::size_t n_bytes = 0;
  std::size_t n_statements = 0;
};
} // namespace

IncludedFile open_included(const std::string &path, const std::string &from)
{
  const std::string found = locate(path, {from});
  return {found, std::make_unique<std::ifstream>(open_input(found))};
}

std::vector<Assignment> read_prm_file(LineReader &lines, Mistakes &mistakes, const Opener &open)
{
  Scanner scanner(mistakes, open);
  scanner.scan(lines, "");
  return scanner.assignments;
}
} // namespace tgm
