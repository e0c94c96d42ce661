#include "case/comparison_entries.h"

#include "case/values.h"
#include "green/tableau.h"

namespace tgm
{
namespace
{
// Both setters return the variant's own spelling.

std::string set_tgm_variant(const std::string &variant, TgmOptions &options)
{
  std::vector<std::string> names = source_rule_names();
  const std::size_t n_rules = names.size();
  for (const std::string &scheme : exponential_scheme_names())
    names.push_back(scheme);
  const std::size_t chosen = choose(variant, names);
  if (chosen < n_rules)
    options.source_rule = SourceRule(chosen);
  else
    options.nonlinear_scheme = names[chosen];
  return names[chosen];
}

std::string set_fdm_variant(const std::string &variant, Method &method)
{
  for (const auto &[order, stencil] :
       {std::pair("2", Discretisation::stencil2), std::pair("4", Discretisation::stencil4),
        std::pair("6", Discretisation::stencil6), std::pair("8", Discretisation::stencil8)})
    if (variant == order)
    {
      method = fdm_method(stencil);
      return order;
    }
  throw InputError("The order of a stencil is 2, 4, 6 or 8.");
}
} // namespace

Settings parse_contender(const std::string &entry, const std::vector<Method> &methods,
                         Settings settings)
{
  // A plugin's name may hold a colon.
  const bool is_name =
    std::any_of(methods.begin(), methods.end(),
                [&](const Method &own) { return fold(own.name) == fold(entry); });
  const std::size_t colon = is_name ? std::string::npos : entry.find(':');
  settings.method = choose_entry(trim(entry.substr(0, colon)), methods);
  if (colon == std::string::npos)
    return settings;
  const std::string name = settings.method.name;
  try
  {
    if (name != "tgm" && name != "fdm")
      throw InputError("Only 'tgm' and 'fdm' have variants, such as 'tgm:midpoint' and 'fdm:8'.");
    const std::string given = trim(entry.substr(colon + 1));
    const std::string variant = name == "tgm" ? set_tgm_variant(given, settings.tgm_options)
                                              : set_fdm_variant(given, settings.method);
    settings.method.name = name + ":" + variant;
  }
  catch (const InputError &error)
  {
    throw InputError(quote(entry) + " is no variant of " + quote(name) + ". " + error.what());
  }
  return settings;
}

std::string idle_variant(const Settings &contender, const Simulation &simulation)
{
  const TgmOptions &own = contender.tgm_options;
  const TgmOptions &usual = simulation.tgm_options;
  const std::string start = quote(contender.method.name) + " runs just as 'tgm' does, since ";
  if (simulation.equation.needs_stages && own.source_rule != usual.source_rule)
    return start + "a source that holds a field takes a nonlinear scheme, and no source rule.";
  if (!simulation.equation.needs_stages && own.nonlinear_scheme != usual.nonlinear_scheme)
    return start + "a source that holds no field takes a source rule, and no nonlinear scheme.";
  return "";
}

std::vector<Grid> parse_grids(const std::string &text, const Grid &own, const Scope &scope)
{
  const auto count = [&](const Text &number) { return parse_points(number, scope); };
  const auto grid = [&](const std::string &item)
  {
    const std::vector<std::size_t> counts = parse_list(item, ',', count);
    if (counts.size() != 1 && counts.size() != own.dimension())
      throw InputError("The grid " + quote(item) + " has " + std::to_string(counts.size()) +
                       " comma-separated values, but Dimension is " +
                       std::to_string(own.dimension()) + ". Give one, or one per axis.");
    std::vector<Axis> axes;
    for (unsigned a = 0; a < own.dimension(); ++a)
      axes.emplace_back(own.axis(a)).points = counts[counts.size() == 1 ? 0 : a];
    return Grid(axes);
  };
  return parse_list(text, text.find(';') == std::string::npos ? ',' : ';', grid);
}
} // namespace tgm
