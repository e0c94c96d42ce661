#include "case/plugins.h"

#include "api/operator.h"
#include "case/keys.h"
#include "case/paths.h"

namespace tgm
{
namespace
{
class PluginSettings final : public plugin::Settings
{
public:
  PluginSettings(const Parameters &parameters, const Scope &scope)
    : parameters(parameters), scope(scope)
  {
  }

  std::string text(const std::string &key) const override { return parameters.text(declared(key)); }

  double number(const std::string &key) const override
  {
    return parameters.parse(declared(key),
                            [&](const Text &text) { return parse_number(text, scope); });
  }

  [[noreturn]] void refuse(const std::string &key, const std::string &cause) const override
  {
    parameters.refuse(declared(key), cause);
  }

private:
  std::string declared(const std::string &key) const
  {
    return parameters.declared_key({key, "", "A plugin"});
  }

  const Parameters &parameters;
  const Scope &scope;
};

template <typename Make>
auto from_parameters(const Make &make)
{
  return [make](const Parameters &parameters, const Scope &scope)
  { return make(PluginSettings(parameters, scope)); };
}

// Enters a library's choices beside the built-in ones.
class PluginRegistry final : public plugin::Registry
{
public:
  explicit PluginRegistry(Choices &choices) : choices(choices) {}

  void add_operator(const plugin::Description &description, const Factory<Operator> &make) override
  {
    add(choices.operators, description,
        [make](const Parameters &parameters, const Scope &scope) {
          return detail::OperatorRecipe::resolve(make(PluginSettings(parameters, scope)), scope);
        });
  }

  void add_source(const plugin::Description &description,
                  const Factory<plugin::Source> &make) override
  {
    add(choices.sources, description, from_parameters(make));
  }

  void add_integrator(const plugin::Description &description,
                      const Factory<plugin::Integrator> &make) override
  {
    add(choices.integrators, description,
        [make, description](const Parameters &parameters, const Scope &scope)
        {
          // Each run gets its own, since a scheme may have a memory.
          const auto scheme = [=, &parameters](const StateEquation &, const TgmOptions &)
          { return plugin_scheme(description.name, make(PluginSettings(parameters, scope))); };
          return Method{description.name, description.documentation, scheme};
        });
  }

  void add_observer(const plugin::Description &description,
                    const Factory<plugin::Observer> &make) override
  {
    add(choices.observers, description, from_parameters(make));
  }

private:
  template <typename Product, typename Make>
  static void add(tgm::Registry<Product> &registry, const plugin::Description &description,
                  const Make &make)
  {
    std::vector<Parameters::Declaration> keys;
    keys.reserve(description.parameters.size());
    for (const plugin::Parameter &own : description.parameters)
      keys.push_back({own.key, own.default_value, own.documentation});
    registry.add({description.name, description.documentation, keys, make});
  }

  Choices &choices;
};
} // namespace

std::string load_plugins(const Assignment &libraries, const std::vector<std::string> &anchors,
                         Choices &choices)
{
  PluginRegistry registry(choices);
  std::set<PluginEntryPoint> entered;
  std::vector<std::string> items = split_paths(libraries.value);
  for (std::string &item : items)
    try
    {
      const std::string path = std::filesystem::absolute(locate(take_path(item), anchors));
      if (const PluginEntryPoint enter = load_plugin(path); entered.insert(enter).second)
        enter(registry);
      item = path_item(path);
    }
    catch (const InputError &error)
    {
      throw InputError(libraries.origin + ": " + libraries_key + ": " + error.what());
    }
  return join(items, ", ");
}
} // namespace tgm
