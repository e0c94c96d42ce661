#pragma once

#include "base/text.h"
#include "driver/input/parameters.h"

#include <algorithm>

namespace tgm
{
// The named implementations of one kind of thing, which a function of type `Signature` makes.
template <typename Signature>
class Registry
{
public:
  struct Entry
  {
    std::string name;
    std::string description;
    std::vector<Parameters::Declaration> parameters;
    std::function<Signature> make;
  };

  // An object of this type at namespace scope adds an entry.
  struct Registration
  {
    explicit Registration(const Entry &entry)
    {
      const auto later = [&](const Entry &other) { return other.name > entry.name; };
      list().insert(std::find_if(list().begin(), list().end(), later), entry);
    }
  };

  // In the order of their names.
  static const std::vector<Entry> &entries() { return list(); }

  // Throws an InputError that lists the choices.
  static const Entry &find(const std::string &name) { return choose_entry(name, list()); }

  static std::string describe_choices()
  {
    std::string text;
    for (const Entry &entry : list())
      text += "\n`" + entry.name + "`: " + entry.description;
    return text;
  }

  // Duplicates are refused here, since nothing could catch an exception from a Registration.
  static void declare_parameters(Parameters &parameters)
  {
    for (const Entry &entry : list())
    {
      if (&find(entry.name) != &entry)
        throw InputError("The name " + quote(entry.name) + " is registered twice.");
      for (const Parameters::Declaration &own : entry.parameters)
        parameters.declare(own.key, own.default_value, own.documentation);
    }
  }

private:
  static std::vector<Entry> &list()
  {
    static std::vector<Entry> registered;
    return registered;
  }
};
} // namespace tgm
