#include "base/text.h"
#include "driver/assignment.h"
#include "driver/text_file.h"

#include <tgm/exceptions.h>

#define BOOST_BIND_GLOBAL_PLACEHOLDERS // or Boost 1.74 warns about its own JSON parser
#include <boost/property_tree/json_parser.hpp>
#include <boost/property_tree/xml_parser.hpp>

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

// A JSON array becomes a comma-separated list.
std::string value_of(const trees::ptree &node)
{
  std::vector<std::string> items;
  items.reserve(node.size());
  for (const auto &item : node)
    items.push_back(item.second.data());
  return trim(items.empty() ? node.data() : join(items, ", "));
}

void collect(const trees::ptree &section, const std::string &prefix, const std::string &path,
             std::vector<Assignment> &assignments)
{
  for (const auto &[name, node] : section)
  {
    if (name == "<xmlattr>")
      continue;
    const std::string key = prefix + demangle(name);
    if (const auto value = node.get_child_optional("value"))
      assignments.push_back({key, value_of(*value), path});
    else if (node.empty() || node.front().first.empty())
      assignments.push_back({key, value_of(node), path});
    else
      collect(node, key + "/", path, assignments);
  }
}

template <typename Parse>
std::vector<Assignment> read_tree(const std::string &path, const Parse &parse)
{
  std::istringstream text(read_text_file(path));
  trees::ptree tree;
  try
  {
    parse(text, tree);
  }
  catch (const trees::file_parser_error &error)
  {
    throw InputError(path + ", line " + std::to_string(error.line()) +
                     ": Bad syntax: " + error.message() + ".");
  }
  std::vector<Assignment> assignments;
  collect(tree.get_child("ParameterHandler", tree), "", path, assignments);
  return assignments;
}
} // namespace

std::vector<Assignment> read_json_file(const std::string &path)
{
  return read_tree(path,
                   [](std::istream &text, trees::ptree &tree) { trees::read_json(text, tree); });
}

std::vector<Assignment> read_xml_file(const std::string &path)
{
  return read_tree(path, [](std::istream &text, trees::ptree &tree)
                   { trees::read_xml(text, tree, trees::xml_parser::no_comments); });
}
} // namespace tgm
