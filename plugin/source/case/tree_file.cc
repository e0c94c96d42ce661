#include "base/text.h"
#include "case/assignment.h"

#include <boost/algorithm/string/replace.hpp>
#define BOOST_BIND_GLOBAL_PLACEHOLDERS // or Boost 1.74 warns about its own JSON parser
#include <boost/property_tree/json_parser.hpp>
#include <boost/property_tree/xml_parser.hpp>

#include <algorithm>
#include <charconv>
#include <sstream>

namespace tgm
{
namespace
{
namespace trees = boost::property_tree;

// deal.II writes other characters than letters and digits in hexadecimal: Time_20stepping.
std::string demangle(const std::string &name)
{
  std::string plain;
  for (std::size_t i = 0; i < name.size(); ++i)
  {
    const char *digits = name.data() + i + 1;
    unsigned code = 0;
    if (name[i] == '_' && i + 2 < name.size() &&
        std::from_chars(digits, digits + 2, code, 16).ptr == digits + 2 && code < 128)
    {
      plain += static_cast<char>(code);
      i += 2;
    }
    else
      plain += name[i];
  }
  return plain;
}

// A JSON array becomes a comma-separated list, and an array of arrays becomes rows.
std::string value_of(const trees::ptree &node, const std::string &key, const std::string &path)
{
  std::vector<std::string> items;
  bool rows = false;
  for (const auto &[name, item] : node)
  {
    if (!name.empty())
      throw InputError(path + ": The value of " + quote(key) +
                       " must be a text, a number or a list.");
    items.push_back(value_of(item, key, path));
    rows = rows || !item.empty();
  }
  return trim(items.empty() ? node.data() : join(items, rows ? "; " : ", "));
}

void collect(const trees::ptree &section, const std::string &prefix, const std::string &path,
             std::vector<Assignment> &assignments)
{
  for (const auto &[name, node] : section)
  {
    if (name == "<xmlattr>" && prefix.empty())
      continue;
    if (name == "<xmlattr>" || (!prefix.empty() && !trim(section.data()).empty()))
      throw InputError(path + ": " + quote(prefix.substr(0, prefix.size() - 1)) +
                       " has attributes or loose text. A key is written <Key>value</Key>.");
    const std::string key = prefix + demangle(name);
    if (key.size() > longest_key || assignments.size() >= most_statements)
      throw InputError(path + ": The keys are past the limit of " +
                       std::to_string(most_statements) + ", of " + std::to_string(longest_key) +
                       " characters each.");
    if (const auto value = node.get_child_optional("value"))
      assignments.push_back({key, value_of(*value, key, path), path, path});
    else if (node.empty() || node.front().first.empty())
      assignments.push_back({key, value_of(node, key, path), path, path});
    else
      collect(node, key + "/", path, assignments);
  }
}

std::string whole_text(LineReader &lines)
{
  std::string text;
  for (std::string line; lines.next(line);)
  {
    if (lines.bytes_read() > most_parameter_bytes)
      throw InputError(quote(lines.name()) + " is larger than the limit of 16 MB.");
    text.append(lines.number() > 1 ? "\n" : "").append(line);
  }
  boost::replace_all(text, "\u00a0", " ");
  // Boost's parsers recurse at each opening bracket, and take much memory for each item.
  constexpr long most_brackets = 4000;
  constexpr long most_tree_items = 100'000;
  const auto count = [&](char c) { return std::count(text.begin(), text.end(), c); };
  if (count('{') + count('[') + count('<') > most_brackets ||
      count(',') + count('=') > most_tree_items)
    throw InputError(quote(lines.name()) + " is past the limit of " +
                     std::to_string(most_brackets) + " opening brackets or " +
                     std::to_string(most_tree_items) + " items.");
  return text;
}

template <typename Parse>
std::vector<Assignment> read_tree(LineReader &lines, const Parse &parse)
{
  std::istringstream text(whole_text(lines));
  trees::ptree tree;
  try
  {
    parse(text, tree);
  }
  catch (const trees::file_parser_error &error)
  {
    throw InputError(lines.place(error.line()) + ": Bad syntax: " + error.message() + ".");
  }
  std::vector<Assignment> assignments;
  const bool wrapped = tree.size() == 1 && tree.front().first == "ParameterHandler";
  collect(wrapped ? tree.front().second : tree, "", lines.name(), assignments);
  return assignments;
}
} // namespace

std::vector<Assignment> read_json_file(LineReader &lines)
{
  return read_tree(lines,
                   [](std::istream &text, trees::ptree &tree) { trees::read_json(text, tree); });
}

std::vector<Assignment> read_xml_file(LineReader &lines)
{
  return read_tree(lines, [](std::istream &text, trees::ptree &tree)
                   { trees::read_xml(text, tree, trees::xml_parser::no_comments); });
}
} // namespace tgm
