#include "case/parameters.h"

#include "base/text.h"

#include <algorithm>

namespace tgm
{
namespace
{
constexpr std::size_t longest_value = 1'000'000;
constexpr unsigned most_warnings = 20;
constexpr unsigned most_unknown_keys = 100;

std::string last_part(const std::string &key)
{
  return key.substr(key.rfind('/') + 1);
}
} // namespace

void Parameters::declare(const std::string &key, const std::string &default_value,
                         const std::string &documentation)
{
  if (!by_folded_key.emplace(fold(key), key).second)
    throw InputError("The key " + quote(key) + " is declared twice.");
  declared.push_back({key, default_value, documentation});
  values[key] = default_value;
}

void Parameters::assign(const std::string &path, const std::vector<Assignment> &assignments,
                        Mistakes found_so_far, Host &host)
{
  file = path;
  mistakes_ = std::move(found_so_far);
  std::map<std::pair<std::string, std::string>, std::string> origins_by_file;
  unsigned n_warnings = 0;
  unsigned n_unknown = 0;
  for (const Assignment &assignment : assignments)
  {
    std::string key;
    if (!mistakes_.attempt([&] { key = declared_key(assignment); }))
    {
      if (++n_unknown == most_unknown_keys)
        mistakes_.raise();
      // The value goes to the key that was meant, so that its lack makes no further mistakes.
      if (const std::vector<std::string> meant = nearest_keys(assignment.key);
          meant.size() == 1 && origins.count(meant[0]) == 0)
        key = meant[0];
      else
        continue;
    }
    else if (std::string &earlier = origins_by_file[{assignment.file, key}];
             !std::exchange(earlier, assignment.origin).empty() && !assignment.file.empty() &&
             n_warnings++ < most_warnings)
      host.warn(assignment.origin + ": " + key +
                " is set twice in this file, and this value overrides that of " + origins[key] +
                ".");
    origins[key] = assignment.origin;
    if (assignment.value.size() > longest_value)
      refuse(key, "The value is longer than the limit of 1 MB.");
    respell(key, assignment.value);
  }
}

void Parameters::respell(const std::string &key, const std::string &text)
{
  std::string line = text;
  std::replace_if(
    line.begin(), line.end(), [](char c) { return c == '\n' || c == '\r'; }, ' ');
  values.at(key) = line;
}

void Parameters::refuse(const std::string &key, const std::string &cause) const
{
  throw ParameterError(place(key) + ": " + cause);
}

std::string Parameters::place(const std::string &key) const
{
  // Whole equations take the place of the keys that they are split into.
  for (const Part &split : {part::linear_operator, part::left_hand_side, part::source})
    if (key == split.key && !is_set(key) && is_set(part::equations.key))
      return place(part::equations.key);
  if (is_set(key))
    return origin(key) + ": " + key;
  return (file.empty() ? "" : file + ": ") + key + ", left at its default";
}

std::vector<std::string> Parameters::nearest_keys(const std::string &key) const
{
  const auto section_of = [](const std::string &path)
  { return fold(path.substr(0, path.rfind('/') + 1)); };
  // Matching the name alone also finds a key that was put in the wrong subsection. The keys of
  // its own subsection come first, to win ties.
  std::vector<std::string> names;
  for (const Declaration &declaration : declared)
    names.insert(section_of(declaration.key) == section_of(key) ? names.begin() : names.end(),
                 last_part(declaration.key));
  const std::string name = nearest_word(last_part(key), names);
  std::vector<std::string> nearest;
  for (const Declaration &declaration : declared)
    if (last_part(declaration.key) == name && section_of(declaration.key) == section_of(key))
      return {declaration.key};
    else if (last_part(declaration.key) == name)
      nearest.push_back(declaration.key);
  return nearest;
}

std::string Parameters::declared_key(const Assignment &assignment) const
{
  if (const auto found = by_folded_key.find(fold(assignment.key)); found != by_folded_key.end())
    return found->second;
  std::vector<std::string> candidates = nearest_keys(assignment.key);
  std::transform(candidates.begin(), candidates.end(), candidates.begin(), quote);
  throw InputError(assignment.origin + ": There is no key " + quote(assignment.key) + ". " +
                   (candidates.empty() ? "'tgm --print-parameters' lists all keys."
                                       : "Did you mean " + join(candidates, " or ") + "?"));
}
} // namespace tgm
