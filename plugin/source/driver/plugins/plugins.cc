#include "driver/plugins/plugins.h"

#include "driver/input/data.h"
#include "driver/input/paths.h"
#include "driver/input/values.h"
#include "driver/output/options.h"
#include "driver/output/plugin_observer.h"
#include "driver/plugins/shared_library.h"
#include "driver/system/warning.h"
#include "integrators/plugin_integrator.h"

namespace tgm
{
namespace
{
constexpr const char *libraries_key = "Additional shared libraries";
constexpr const char *sources_key = "Equation/Additional sources";
constexpr const char *observers_key = "Output/Additional observers";

using AdditionalSources = Registry<plugin::Source(const plugin::Settings &)>;
using AdditionalObservers = Registry<plugin::Observer(const plugin::Settings &)>;

class PluginSettings : public plugin::Settings
{
public:
  PluginSettings(const Parameters &parameters, const Scope &scope)
    : parameters(parameters), scope(scope)
  {
  }

  std::string text(const std::string &key) const override { return parameters.text(declared(key)); }

  double number(const std::string &key) const override
  {
    return read_real(parameters, declared(key), scope);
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

std::vector<Expr> make_sources(const Parameters &parameters, const LinearOperator & /*op*/,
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
class PluginRegistry : public plugin::Registry
{
public:
  void add_operator(const plugin::Description &description, const Factory<Operator> &make) override
  {
    add<Operators>(description,
                   [make](const Parameters &parameters, const Scope &scope) {
                     return LinearOperator::from(make(PluginSettings(parameters, scope)), scope);
                   });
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
      [make, name = description.name](const Simulation &simulation, const RunOptions &run)
      {
        return Method{
          make_plugin_integrator(simulation.problem, run, name,
                                 make(PluginSettings(simulation.parameters, simulation.scope)))};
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

// The last one to a key, or one of an empty value.
Assignment assignment_to(const char *key, const std::vector<Assignment> &assignments)
{
  const auto last =
    std::find_if(assignments.rbegin(), assignments.rend(),
                 [&](const Assignment &assignment) { return fold(assignment.key) == fold(key); });
  return last == assignments.rend() ? Assignment() : *last;
}

// The files that an assignment's paths may be relative to.
std::vector<std::string> anchors(const Assignment &assignment, const std::string &file)
{
  return {assignment.file.empty() ? file : assignment.file, file};
}

// Returns their absolute paths.
std::string load_libraries(const Assignment &libraries, const std::string &file)
{
  PluginRegistry registry;
  std::vector<std::string> items = split_paths(libraries.value);
  for (std::string &item : items)
    try
    {
      const std::string path =
        std::filesystem::absolute(locate(take_path(item), anchors(libraries, file)));
      load_plugin(path, registry);
      item = path_item(path);
    }
    catch (const InputError &error)
    {
      throw InputError(libraries.origin + ": " + libraries_key + ": " + error.what());
    }
  return join(items, ", ");
}

// By the form that the file's extension names.
std::vector<Assignment> read_assignments(const std::string &path, Mistakes &mistakes)
{
  std::ifstream file = open_input(path);
  LineReader lines(file, path);
  const std::string extension = fold(std::filesystem::path(path).extension().string());
  return extension == ".json"  ? read_json_file(lines)
         : extension == ".xml" ? read_xml_file(lines)
                               : read_prm_file(lines, mistakes);
}

void declare_parameters(Parameters &parameters)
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
} // namespace

void set_up_parameters(Parameters &parameters, const std::string &file,
                       const std::vector<Assignment> &overrides)
{
  Mistakes mistakes;
  std::vector<Assignment> assignments;
  std::string libraries;
  const auto read = [&]
  {
    if (!file.empty())
      assignments = read_assignments(file, mistakes);
    assignments.insert(assignments.end(), overrides.begin(), overrides.end());
    if (assignments.empty() && !file.empty())
      warn(file + " sets no key, so all have their defaults.");
    libraries = load_libraries(assignment_to(libraries_key, assignments), file);
  };
  if (!mistakes.attempt(read))
    mistakes.raise();
  declare_parameters(parameters);
  parameters.assign(file, assignments, mistakes);
  parameters.respell(libraries_key, libraries);
  parameters.respell(data_key,
                     with_absolute_paths(parameters.text(data_key),
                                         anchors(assignment_to(data_key, assignments), file)));
}
} // namespace tgm
