#include "study/combinations.h"

#include "case/constants.h"
#include "case/keys.h"

namespace tgm
{
Combinations::Combinations(const Parameters &parameters) : parameters(parameters)
{
  parameters.mistakes().raise();
  const Scope scope = scope_of_constants(parameters);
  parameters.parse(sweep_key,
                   [&](const Text &text)
                   {
                     for (const Text &item : text.split(";"))
                       add(item);
                     if (names_.empty())
                       throw InputError("It names no constant.");
                     for (const std::vector<Text> &list : lists)
                       for (const Text &value : list)
                         parse_number(value, scope);
                   });
}

void Combinations::add(const Text &item)
{
  constexpr std::size_t most_runs = 10'000;
  const auto sides = item.sides();
  if (!sides || sides->second.split(",").empty() || sides->second.sides())
    throw InputError(quote(trim(item.plain())) +
                     " is not of the form D = 0.1, 0.2. Put a ';' between two constants.");
  const std::string name = trim(sides->first.plain());
  with_constant(parameters.lexed(constants_key), name, "0");
  if (std::count(names_.begin(), names_.end(), name) > 0)
    throw InputError(quote(name) + " is listed twice.");
  if (name == "status" || name == "error_time" || name == "error_space")
    throw InputError(quote(name) + " is already a column of sweep.csv. Rename the constant.");
  names_.push_back(name);
  lists.push_back(sides->second.split(","));
  size_ *= lists.back().size();
  if (size_ > most_runs)
    throw InputError("It gives at least " + std::to_string(size_) + " runs, past the limit of " +
                     std::to_string(most_runs) + ".");
}

const Text &Combinations::entry(std::size_t combination, std::size_t constant) const
{
  for (std::size_t later = constant + 1; later < lists.size(); ++later)
    combination /= count(later);
  return lists[constant][combination % count(constant)];
}

std::string Combinations::constants(std::size_t combination) const
{
  std::string changed = parameters.text(constants_key);
  for (std::size_t k = 0; k < names_.size(); ++k)
    changed = with_constant(changed, names_[k], entry(combination, k));
  return changed;
}

std::vector<double> Combinations::values(std::size_t combination) const
{
  Scope scope;
  define_expressions(parameters.lexed(definitions_key), scope);
  // A later constant may fail with these values, and then only the run does.
  for (const Text &definition : Text(constants(combination)).split(","))
    Mistakes().attempt([&] { define_constants(definition, scope); });
  std::vector<double> numbers(names_.size(), NAN);
  for (std::size_t k = 0; k < numbers.size(); ++k)
    Mistakes().attempt([&] { numbers[k] = parse_number(names_[k], scope); });
  return numbers;
}

std::string Combinations::text(std::size_t combination) const
{
  std::vector<std::string> items(names_.size());
  for (std::size_t k = 0; k < items.size(); ++k)
    items[k] = names_[k] + " = " + trim(entry(combination, k).plain());
  return join(items, ", ");
}
} // namespace tgm
