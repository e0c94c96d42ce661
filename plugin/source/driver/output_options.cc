#include "driver/output_options.h"

#include "driver/values.h"

#include <set>

namespace tgm
{
namespace
{
std::filesystem::path parse_directory(const std::string &text)
{
  if (text.empty())
    throw InputError("It is empty. The working directory is '.'.");
  std::error_code unknown;
  if (std::filesystem::exists(text, unknown) && !std::filesystem::is_directory(text, unknown))
    throw InputError(quote(text) + " exists and is not a directory.");
  return text;
}

std::set<std::string> parse_formats(const std::string &text, unsigned dimension)
{
  if (text.empty())
    return {dimension == 1 ? "csv" : "vtu"};
  std::set<std::string> names;
  if (fold(text) != "none")
    for (const std::string &item : split(text, ','))
      names.insert(Formats::find(item).name);
  return names;
}

double parse_interval(const std::string &text, const Simulation &simulation)
{
  const double span = simulation.problem.end_time - simulation.problem.start_time;
  const double interval = parse_real(text, simulation.scope);
  if (interval < 0)
    throw InputError("It must not be negative, but is " + exact_text(interval) + ".");
  if (interval > 0 && span / interval > 1e5)
    throw InputError("It gives " + rounded_text(span / interval) +
                     " snapshots, past the limit of 100000.");
  return interval > 0 ? interval : span;
}
} // namespace

void declare_output_parameters(Parameters &parameters)
{
  parameters.declare("Output/Directory", "output", "Relative to the working directory.");
  parameters.declare(
    "Output/Formats", "",
    "A list of snapshot formats, or `none`. If empty: `csv` in 1D, `vtu` in 2D and 3D." +
      Formats::describe_choices());
  parameters.declare("Output/Interval", "0",
                     "The time between snapshots, which need not be a multiple of the step. 0 "
                     "writes the first and last only.");
  parameters.declare("Output/Time derivatives", "false",
                     "Also write the state's time derivatives, as `dt_u`, `dt2_u`.");
  parameters.declare("Output/Plots", "true",
                     "Draw PNG plots with gnuplot; without it only the scripts are written. Off "
                     "when `Formats` is `none`.");
  Formats::declare_parameters(parameters);
  Observers::declare_parameters(parameters);
}

OutputOptions read_output_options(const Simulation &simulation)
{
  const Parameters &parameters = simulation.parameters;
  const std::set<std::string> formats =
    parameters.parse("Output/Formats", [&](const std::string &text)
                     { return parse_formats(text, simulation.scope.dimension); });

  OutputOptions output;
  output.directory = parameters.parse("Output/Directory", parse_directory);
  output.interval = parameters.parse("Output/Interval", [&](const std::string &text)
                                     { return parse_interval(text, simulation); });
  output.time_derivatives = parameters.parse("Output/Time derivatives", parse_switch);
  output.plots = parameters.parse("Output/Plots", parse_switch) && !formats.empty();
  for (const std::string &name : formats)
    output.observers.push_back(Formats::find(name).make(output.directory, simulation.problem));
  for (const Observers::Entry &entry : Observers::entries())
    if (std::unique_ptr<Observer> observer = entry.make(output.directory, simulation))
      output.observers.push_back(std::move(observer));
  return output;
}
} // namespace tgm
