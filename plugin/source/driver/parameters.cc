#include "driver/parameters.h"

#include "base/text.h"
#include "driver/warning.h"

#include <deal.II/base/parameter_handler.h>

#include <boost/algorithm/string/replace.hpp>

#include <algorithm>
#include <filesystem>
#include <sstream>

namespace tgm
{
namespace
{
std::string last_part(const std::string &key)
{
  return key.substr(key.rfind('/') + 1);
}

// Keeps the handler in a key's subsection.
class InSection
{
public:
  InSection(dealii::ParameterHandler &handler, const std::string &key) : handler(handler)
  {
    const std::vector<std::string> parts = split(key, '/');
    for (; depth + 1 < parts.size(); ++depth)
      handler.enter_subsection(parts[depth]);
  }

  ~InSection()
  {
    for (; depth > 0; --depth)
      handler.leave_subsection();
  }

private:
  dealii::ParameterHandler &handler;
  std::size_t depth = 0;
};
} // namespace

Parameters::Parameters() : handler(std::make_unique<dealii::ParameterHandler>()) {}

Parameters::~Parameters() = default;

void Parameters::declare(const std::string &key, const std::string &default_value,
                         const std::string &documentation)
{
  for (const Declaration &other : declared)
    if (fold(other.key) == fold(key))
      throw InputError("The key " + quote(key) + " is declared twice.");
  declared.push_back({key, default_value, documentation});
  const InSection section(*handler, key);
  // No pattern fits an expression, so values are checked where they are parsed.
  handler->declare_entry(last_part(key), default_value, dealii::Patterns::Anything(),
                         documentation);
}

std::vector<Assignment> read_assignments(const std::string &path)
{
  const std::string extension = fold(std::filesystem::path(path).extension().string());
  const auto read = extension == ".json"  ? read_json_file
                    : extension == ".xml" ? read_xml_file
                                          : read_prm_file;
  return read(path);
}

void Parameters::assign_file(const std::string &path, const std::vector<Assignment> &assignments)
{
  file = path;
  for (const Assignment &assignment : assignments)
  {
    const std::string key = declared_key(assignment);
    if (origins.count(key) > 0)
      warn(assignment.origin + ": " + key + " is set again, which overrides " + origins[key] + ".");
    assign(assignment);
  }
}

void Parameters::assign(const Assignment &assignment)
{
  const std::string key = declared_key(assignment);
  origins[key] = assignment.origin;
  // The handler prints values as they are, so it holds them as a .prm file spells them.
  std::string value = boost::replace_all_copy(assignment.value, "#", "\\#");
  std::replace_if(
    value.begin(), value.end(), [](char c) { return c == '\n' || c == '\r'; }, ' ');
  const InSection section(*handler, key);
  handler->set(last_part(key), value);
}

std::string Parameters::text(const std::string &key) const
{
  const InSection section(*handler, key);
  return boost::replace_all_copy(handler->get(last_part(key)), "\\#", "#");
}

void Parameters::refuse(const std::string &key, const std::string &cause) const
{
  const auto origin = origins.find(key);
  throw ParameterError(origin != origins.end()
                         ? origin->second + ": " + key + ": " + cause
                         : file + ": " + key + ", left at its default: " + cause);
}

std::string Parameters::to_prm() const
{
  std::ostringstream out;
  handler->print_parameters(out, dealii::ParameterHandler::PRM |
                                   dealii::ParameterHandler::KeepDeclarationOrder);
  return out.str();
}

std::string Parameters::declared_key(const Assignment &assignment) const
{
  std::vector<std::string> names;
  names.reserve(declared.size());
  for (const Declaration &declaration : declared)
  {
    if (fold(declaration.key) == fold(assignment.key))
      return declaration.key;
    names.push_back(last_part(declaration.key));
  }
  // Matching the name alone also finds a key that was put in the wrong subsection.
  const std::string name = nearest_word(last_part(assignment.key), names);
  std::vector<std::string> candidates;
  for (const Declaration &declaration : declared)
    if (last_part(declaration.key) == name)
      candidates.push_back(quote(declaration.key));
  throw InputError(assignment.origin + ": There is no key " + quote(assignment.key) + ". " +
                   (candidates.empty() ? "'tgm --print-parameters' lists all keys."
                                       : "Did you mean " + join(candidates, " or ") + "?"));
}
} // namespace tgm
