#include "record/options.h"

#include "case/probe_points.h"
#include "case/values.h"
#include "elements/locator.h"
#include "host/file_libraries.h"
#include "record/columns.h"
#include "record/file_sink.h"

namespace tgm
{
namespace
{
// That an interval may give.
constexpr double most_snapshots = 1e5; // or checkpoints
constexpr double most_probe_rows = 1e7;

void check_directory(const std::string &text)
{
  if (text.empty())
    throw InputError("It is empty. The working directory is '.'.");
  std::error_code unknown;
  if (std::filesystem::exists(text, unknown) && !std::filesystem::is_directory(text, unknown))
    throw InputError(quote(text) + " exists and is not a directory.");
  if (text == "~" || text.rfind("~/", 0) == 0)
    throw InputError("Only a shell takes '~' for the home directory. Write the path out.");
  if (holds_foreign_parameters(text))
    throw InputError(quote(text) + " holds a parameters.prm that no run wrote, and this one would "
                                   "overwrite it. Rename it, or use another directory.");
}

// On NFS, a rank that looked before the directory is made would remember it as absent.
std::filesystem::path parse_directory(const std::string &text, const Communicator &ranks)
{
  ranks.on_first([&] { check_directory(text); });
  return text;
}

std::set<Format> parse_formats(const std::string &text, unsigned dimension)
{
  if (text.empty())
    return {dimension == 1 ? Format::csv : Format::vtu};
  std::set<Format> formats;
  if (fold(text) != "none")
    for (const std::string &item : split(text, ','))
      formats.insert(parse_format(item));
  return formats;
}

double parse_interval(const std::string &text, const Simulation &simulation,
                      const std::string &things, double most)
{
  const double span = simulation.problem.end_time - simulation.problem.start_time;
  const double interval = parse_non_negative(text, simulation.scope);
  if (interval > 0 && span / interval > most)
    throw InputError("It gives " + rounded_text(span / interval) + " " + things +
                     ", past the limit of " + rounded_text(most) + ".");
  require_resolvable(interval, simulation.problem.start_time);
  return interval;
}

std::vector<double> parse_times(const std::string &text, const Simulation &simulation)
{
  const TimeSpan span = simulation.problem.span();
  std::vector<double> times =
    parse_list(text, ',', [&](const Text &item) { return parse_number(item, simulation.scope); });
  const double rounding = TimeGrid(simulation.problem, simulation.run.time_step).rounding();
  for (const double time : times)
    if (time < span.start - rounding || time > span.end + rounding)
      throw InputError(exact_text(time) + " lies outside the run, which is from " +
                       exact_text(span.start) + " to " + exact_text(span.end) + ".");
  std::sort(times.rbegin(), times.rend());
  return times;
}

std::vector<Point> inside_mesh(std::vector<Point> points, const Problem &problem)
{
  if (!problem.mesh || points.empty())
    return points;
  const std::vector<elements::Locator::Place> places =
    elements::Locator(*problem.mesh).find(points);
  for (std::size_t k = 0; k < points.size(); ++k)
    if (!places[k].is_in_mesh)
      throw InputError("The point " + place_text(points[k], problem.grid.dimension()) +
                       " lies outside the mesh.");
  return points;
}

std::vector<Statistic> parse_statistics(const std::string &text)
{
  std::vector<Statistic> wanted;
  for (const std::string &item : split(text, ','))
    if (const auto kind = Statistic(choose(item, {statistic_names.begin(), statistic_names.end()}));
        std::count(wanted.begin(), wanted.end(), kind) == 0)
      wanted.push_back(kind);
  return wanted;
}

std::set<std::string> parse_pictured(const std::string &text, const Problem &problem,
                                     const Outputs &outputs)
{
  std::vector<std::string> known = problem.fields.names();
  for (const std::string &field : problem.fields.names())
    for (const Statistic kind : outputs.statistics)
      known.push_back(statistic_name(field, kind));
  for (const std::vector<NamedExpression> *list : {&outputs.quantities, &outputs.integrals})
    for (const NamedExpression &named : *list)
      known.push_back(named.name);
  std::set<std::string> names;
  for (const std::string &item : split(text, ','))
    names.insert(std::count(known.begin(), known.end(), item) > 0 ? item
                                                                  : known[choose(item, known)]);
  return names;
}

void add_diagnostics(const Simulation &simulation, bool by_default, OutputOptions &output)
{
  const Parameters &parameters = simulation.parameters;
  output.integrals = parameters.parse("Output/Integrals", [&](const std::string &text)
                                      { return parse_integrals(text, simulation); });
  if (parameters.parse(
        "Output/Diagnostics", [&](const std::string &text)
        { return text.empty() ? by_default || !output.integrals.empty() : parse_switch(text); }))
    output.observers.push_back(make_diagnostics(simulation, output));
  else if (!output.integrals.empty())
    parameters.refuse("Output/Integrals", "They are part of Output/Diagnostics, which is off.");
}

void add_snapshot_writers(const Simulation &simulation, bool are_wanted, OutputOptions &output)
{
  const Parameters &parameters = simulation.parameters;
  const std::vector<std::string> names =
    part_names(make_columns(simulation.problem, output.quantities, output.time_derivatives));
  for (const std::string &name : names)
    if (std::count(names.begin(), names.end(), name) > 1 ||
        (name.size() == 1 && std::string("xyzt").find(name) != std::string::npos))
      parameters.refuse(output.quantities.empty() ? "Equation/Fields" : "Output/Quantities",
                        "Two columns of the output would be named " + quote(name) + ".");
  if (are_wanted)
    output.observers = parameters.parse("Output/Formats", [&](const std::string & /*text*/)
                                        { return output.sink->field_writers(names); });
}
} // namespace

std::string lack_of_checkpoints(const OutputOptions &output)
{
  return output.directory.empty() ? "A run in memory has no directory." : lack_of_hdf5();
}

OutputOptions read_output_options(const Simulation &simulation, const Destination &destination,
                                  Mistakes &mistakes)
{
  const Parameters &parameters = simulation.parameters;
  const Problem &problem = simulation.problem;
  const auto read = [&](const char *key, auto &value, const auto &convert)
  { mistakes.attempt([&] { value = parameters.parse(key, convert); }); };
  const auto interval_of = [&](const char *things, double most = most_snapshots)
  {
    return [&, things, most](const std::string &text)
    { return parse_interval(text, simulation, things, most); };
  };

  OutputOptions output;
  std::set<Format> formats;
  bool plots = false;
  bool animation = false;
  bool spectra = false;
  if (destination.has_files)
  {
    // It stands in for one that is refused.
    output.directory = ".";
    read(directory_key, output.directory,
         [&](const std::string &text) { return parse_directory(text, simulation.host.ranks); });
  }
  read("Output/Formats", formats,
       [&](const std::string &text) { return parse_formats(text, simulation.scope.dimension); });
  read("Output/Interval", output.interval, interval_of("snapshots"));
  read("Output/Probe interval", output.probe_interval, interval_of("rows", most_probe_rows));
  read("Output/Times", output.times,
       [&](const std::string &text) { return parse_times(text, simulation); });
  read(probes_key, output.probes,
       [&](const std::string &text)
       { return inside_mesh(read_probe_points(text, simulation), problem); });
  read("Output/Quantities", output.quantities,
       [&](const std::string &text) { return parse_named_expressions(text, simulation); });
  read("Output/Statistics", output.statistics, parse_statistics);
  read("Output/Spectra", spectra, parse_switch);
  read("Output/Time derivatives", output.time_derivatives, parse_switch);
  read("Output/Plots", plots, parse_switch);
  read("Output/Animation", animation, parse_switch);
  read("Checkpoint/Interval", output.checkpoint_interval, interval_of("checkpoints"));
  read(resume_key, output.resume, parse_switch);
  if ((output.resume || output.checkpoint_interval > 0) && !lack_of_checkpoints(output).empty())
    parameters.refuse(output.resume ? resume_key : "Checkpoint/Interval",
                      "Checkpoints are HDF5 files. " + lack_of_checkpoints(output));
  if (problem.mesh && spectra)
    parameters.refuse("Output/Spectra", "They need a box, and do not exist on a mesh.");
  if (problem.mesh && formats.count(Format::hdf5) + formats.count(Format::vti) > 0)
    parameters.refuse("Output/Formats",
                      "'hdf5' and 'vti' need a box. On a mesh, use 'vtu' or 'csv'.");
  if (problem.mesh && !parameters.text(observers_key).empty())
    parameters.refuse(observers_key, "A plugin's observer needs a box.");
  if (output.interval == 0)
    output.interval = problem.end_time - problem.start_time;

  const bool takes_snapshots = !formats.empty();
  if (plots && takes_snapshots && destination.has_files)
    output.plots = std::make_unique<Gnuplot>(output.directory, simulation.host);
  // Statistics need a format even where there are no snapshots.
  if (destination.has_files)
    output.sink = make_file_sink(output.directory,
                                 takes_snapshots ? formats : std::set{Format::csv}, simulation);
  if (destination.memory != nullptr)
  {
    destination.memory->grid = problem.grid;
    for (std::size_t k = 0; problem.mesh && k < problem.mesh->points.owned.size; ++k)
      destination.memory->points.push_back(problem.mesh->point(k));
    output.sink = make_memory_sink(destination, std::move(output.sink));
  }
  add_snapshot_writers(simulation, takes_snapshots, output);
  mistakes.attempt([&] { add_diagnostics(simulation, takes_snapshots, output); });
  std::set<std::string> logarithmic;
  read("Output/Logarithmic", logarithmic,
       [&](const std::string &text) { return parse_pictured(text, problem, output); });
  if (output.plots)
    output.plots->logarithmic = logarithmic;
  if (spectra)
    output.observers.push_back(make_spectra(simulation, output));
  if (output.plots && (animation || problem.grid.dimension() == 1))
    output.observers.push_back(make_film(*output.plots, simulation));
  const auto add = [&](const auto &make)
  {
    mistakes.attempt(
      [&]
      {
        if (std::unique_ptr<Observer> observer = make())
          output.observers.push_back(std::move(observer));
      });
  };
  add([&] { return make_probes(simulation, output); });
  add([&] { return make_integral_series(simulation, output); });
  add([&] { return make_statistics(simulation, output); });
  add([&] { return make_plugin_observer(simulation); });
  output.has_snapshots = output.any_watches(Observer::Watches::snapshots);
  return output;
}
} // namespace tgm
