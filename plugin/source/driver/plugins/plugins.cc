#include "driver/plugins/plugins.h"

#include "api/operator.h"
#include "driver/input/paths.h"
#include "driver/input/values.h"
#include "driver/output/observers.h"
#include "driver/output/options.h"

namespace tgm
{
namespace
{
constexpr const char *sources_key = "Equation/Additional sources";
constexpr const char *observers_key = "Output/Additional observers";

using AdditionalSources = Registry<plugin::Source(const plugin::Settings &)>;
using AdditionalObservers = Registry<plugin::Observer(const plugin::Settings &)>;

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

// What the registry's entries that `key` lists make.
template <typename Kind>
auto make_listed(const char *key, const Parameters &parameters, const Scope &scope)
{
  const auto entries = parameters.parse(
    key, [](const std::string &text)
    { return parse_list(text, ',', [](const std::string &name) { return &Kind::find(name); }); });
  std::vector<decltype(entries[0]->make(PluginSettings(parameters, scope)))> made;
  made.reserve(entries.size());
  for (const auto *entry : entries)
    made.push_back(entry->make(PluginSettings(parameters, scope)));
  return made;
}

std::vector<Expr> make_sources(const Parameters &parameters, const Fields & /*fields*/,
                               const Scope &scope)
{
  Expr sum = constant(0);
  for (const plugin::Source &source :
       make_listed<AdditionalSources>(sources_key, parameters, scope))
    sum = sum + callback(uses_grid | uses_time, source);
  return {sum};
}

std::unique_ptr<Observer> make_observers(const std::filesystem::path & /*directory*/,
                                         const Simulation &simulation)
{
  return make_plugin_observer(
    make_listed<AdditionalObservers>(observers_key, simulation.parameters, simulation.scope),
    simulation);
}

// Enters a library's choices into the registries that hold the built-in ones.
class PluginRegistry final : public plugin::Registry
{
public:
  void add_operator(const plugin::Description &description, const Factory<Operator> &make) override
  {
    add<Operators>(
      description, [make](const Parameters &parameters, const Scope &scope)
      { return detail::OperatorRecipe::resolve(make(PluginSettings(parameters, scope)), scope); });
  }

  void add_source(const plugin::Description &description,
                  const Factory<plugin::Source> &make) override
  {
    add<AdditionalSources>(description, make);
  }

  void add_integrator(const plugin::Description &description,
                      const Factory<plugin::Integrator> &make) override
  {
    add<Integrators>(
      description,
      [make, description](const Parameters &parameters, const Scope &scope)
      {
        // Each run gets its own, since a scheme may have a memory.
        const auto scheme = [make, &parameters, scope]
        { return make(PluginSettings(parameters, scope)); };
        Method method{description.name, description.documentation,
                      [=](const CompiledProblem &problem, const RunOptions &run, const TgmOptions &)
                      { return make_plugin_integrator(problem, run, description.name, scheme()); }};
        method.check = [=](const CompiledProblem &, const TgmOptions &) { scheme(); };
        return method;
      });
  }

  void add_observer(const plugin::Description &description,
                    const Factory<plugin::Observer> &make) override
  {
    add<AdditionalObservers>(description, make);
  }

private:
  template <typename Kind, typename Make>
  static void add(const plugin::Description &description, const Make &make)
  {
    typename Kind::Entry entry{description.name, description.documentation, {}, make};
    for (const plugin::Parameter &own : description.parameters)
      entry.parameters.push_back({own.key, own.default_value, own.documentation});
    const typename Kind::Registration registration(entry);
  }
};

} // namespace

std::string load_plugins(const Assignment &libraries, const std::vector<std::string> &anchors)
{
  PluginRegistry registry;
  std::vector<std::string> items = split_paths(libraries.value);
  for (std::string &item : items)
    try
    {
      const std::string path = std::filesystem::absolute(locate(take_path(item), anchors));
      load_plugin(path, registry);
      item = path_item(path);
    }
    catch (const InputError &error)
    {
      throw InputError(libraries.origin + ": " + libraries_key + ": " + error.what());
    }
  return join(items, ", ");
}

void declare_all_parameters(Parameters &parameters)
{
  const Sources::Registration sources(
    {"additional",
     "those of plugins.",
     {{sources_key, "",
       "A list of plugins' sources, which are added to the first row of `Source`." +
         AdditionalSources::describe_choices()}},
     make_sources});
  const Observers::Registration observers(
    {"additional",
     "those of plugins.",
     {{observers_key, "",
       "A list of plugins' observers, which are shown each snapshot." +
         AdditionalObservers::describe_choices()}},
     make_observers});
  parameters.declare(libraries_key, "",
                     "Plugins to load, comma-separated, relative to the parameter file.");
  declare_simulation_parameters(parameters);
  declare_output_parameters(parameters);
  AdditionalSources::declare_parameters(parameters);
  AdditionalObservers::declare_parameters(parameters);
}
} // namespace tgm
