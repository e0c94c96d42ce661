#pragma once

#include "base/text.h"
#include "case/parameters.h"
#include "integrators/methods.h"

#include <algorithm>

namespace tgm
{
// The named ways to make one kind of thing.
template <typename Product>
class Registry
{
public:
  struct Entry
  {
    std::string name;
    std::string description;
    std::vector<Parameters::Declaration> parameters;
    std::function<Product(const Parameters &, const Scope &)> make;
  };

  void add(const Entry &entry)
  {
    if (std::any_of(list.begin(), list.end(),
                    [&](const Entry &other) { return fold(other.name) == fold(entry.name); }))
      throw InputError("The name " + quote(entry.name) + " is registered twice.");
    const auto later = [&](const Entry &other) { return other.name > entry.name; };
    list.insert(std::find_if(list.begin(), list.end(), later), entry);
  }

  // In the order of their names.
  const std::vector<Entry> &entries() const { return list; }

  // Throws an InputError that lists the choices.
  const Entry &find(const std::string &name) const { return choose_entry(name, list); }

  // The products of the entries that a key lists.
  std::vector<Product> make_listed(const char *key, const Parameters &parameters,
                                   const Scope &scope) const
  {
    std::vector<Product> products;
    for (const std::string &name : split(parameters.text(key), ','))
    {
      const Entry *entry = parameters.parse(key, [&](const Text & /*all*/) { return &find(name); });
      products.push_back(entry->make(parameters, scope));
    }
    return products;
  }

  void declare_parameters(Parameters &parameters) const
  {
    for (const Entry &entry : list)
      for (const Parameters::Declaration &own : entry.parameters)
        parameters.declare(own.key, own.default_value, own.documentation);
  }

private:
  std::vector<Entry> list;
};

// What a case's keys can choose among: the built-in choices, and those of its plugins.
struct Choices
{
  Choices();

  Registry<LinearOperator> operators;
  Registry<Method> integrators;
  Registry<plugin::Source> sources;
  Registry<plugin::Observer> observers;
};
} // namespace tgm
