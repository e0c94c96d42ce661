#include "driver/output/options.h"

#include "driver/input/probe_points.h"
#include "driver/input/values.h"
#include "driver/output/columns.h"
#include "driver/output/observers.h"
#include "driver/output/summary.h"
#include "driver/system/world.h"

namespace tgm
{
namespace
{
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
std::filesystem::path parse_directory(const std::string &text)
{
  world().on_first([&] { check_directory(text); });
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

void add_diagnostics(const Simulation &simulation, bool by_default, OutputOptions &output)
{
  const Parameters &parameters = simulation.parameters;
  const std::vector<NamedExpression> integrals = parameters.parse(
    "Output/Integrals", [&](const std::string &text) { return parse_integrals(text, simulation); });
  if (parameters.parse(
        "Output/Diagnostics", [&](const std::string &text)
        { return text.empty() ? by_default || !integrals.empty() : parse_switch(text); }))
    output.observers.push_back(
      make_diagnostics(output.directory, simulation, integrals, output.plots));
  else if (!integrals.empty())
    parameters.refuse("Output/Integrals", "They are part of Output/Diagnostics, which is off.");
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
  parameters.declare("Output/Times", "", "A list of times for snapshots, beside `Interval`.");
  parameters.declare("Output/Quantities", "",
                     "More columns for snapshots, plots and probes: `vorticity = dx(v) - dy(u); "
                     "speed = sqrt(u^2 + v^2)`. "
                     "They may use all that `Source` may.");
  parameters.declare("Output/Spectra", "false",
                     "Whether each snapshot writes every field's mean square in shells of the "
                     "wavenumber, as `spectrum-0000.csv`.");
  parameters.declare("Output/Time derivatives", "false",
                     "Also write the state's time derivatives, as `dt_u`, `dt2_u`.");
  parameters.declare("Output/Plots", "true",
                     "Draw PNG plots with gnuplot; without it only the scripts are written. Off "
                     "when `Formats` is `none`.");
  parameters.declare("Output/Animation", "false",
                     "With plots, in 2D and 3D: also draw `animation.gif`, of about 60 frames.");
  parameters.declare(
    "Output/Diagnostics", "",
    "Whether each snapshot adds every field's minimum, maximum, mean and L2 norm to "
    "`diagnostics.csv`. If empty: true, unless there are neither `Formats` nor `Integrals`.");
  parameters.declare(
    "Output/Integrals", "",
    "More diagnostics, each integrated over the box: `mass = u; energy = dx(u)^2/2`. "
    "They may use all that `Source` may.");
  parameters.declare(part::error_estimates.key, "automatic",
                     "`automatic` repeats a short run with shorter steps and on a finer grid, and "
                     "only samples a long one. `full` repeats any run. `none` turns the estimates "
                     "and their warnings off.");
  parameters.declare(probes_key, "",
                     "Points, such as `0.5, 1; 2, 1`, whose values go to `probes.csv`. It may also "
                     "name a table of them with the columns `x,y,z`, such as `receivers.csv`.");
  parameters.declare(
    "Output/Probe interval", "0",
    "The time between rows of `probes.csv`, which does not shorten the step. 0 is every step.");
  parameters.declare(
    "Output/Statistics", "",
    "Any of `max`, `min` and `rms`: fields of these over time, sampled at the probe "
    "interval. They are written at the end, as `statistics.csv` or in the snapshots' formats.");
  Formats::declare_parameters(parameters);
  Observers::declare_parameters(parameters);
  parameters.declare(
    "Checkpoint/Interval", "0",
    "The simulated time between checkpoints; one more is written at the end. With 0, "
    "only SIGTERM and SIGINT write one.");
  parameters.declare(
    "Checkpoint/Resume", "false",
    "Continue from the output directory's checkpoint, or start afresh if there is none.");
}

OutputOptions read_output_options(const Simulation &simulation, Mistakes &mistakes)
{
  const Parameters &parameters = simulation.parameters;
  const Problem &problem = simulation.problem;
  const auto read = [&](const char *key, auto &value, const auto &convert)
  { mistakes.attempt([&] { value = parameters.parse(key, convert); }); };
  const auto interval_of = [&](const char *things, double most = 1e5)
  {
    return [&, things, most](const std::string &text)
    { return parse_interval(text, simulation, things, most); };
  };

  OutputOptions output;
  std::set<std::string> formats;
  bool animation = false;
  bool spectra = false;
  read("Output/Directory", output.directory, parse_directory);
  read("Output/Formats", formats,
       [&](const std::string &text) { return parse_formats(text, simulation.scope.dimension); });
  read("Output/Interval", output.interval, interval_of("snapshots"));
  read("Output/Probe interval", output.probe_interval, interval_of("rows", 1e7));
  read("Output/Times", output.times,
       [&](const std::string &text) { return parse_times(text, simulation); });
  read(probes_key, output.probes,
       [&](const std::string &text) { return read_probe_points(text, simulation); });
  read("Output/Quantities", output.quantities,
       [&](const std::string &text) { return parse_named_expressions(text, simulation); });
  read("Output/Spectra", spectra, parse_switch);
  read("Output/Time derivatives", output.time_derivatives, parse_switch);
  read("Output/Plots", output.plots, parse_switch);
  read("Output/Animation", animation, parse_switch);
  read("Checkpoint/Interval", output.checkpoint_interval, interval_of("checkpoints"));
  read("Checkpoint/Resume", output.resume, parse_switch);
  if ((output.resume || output.checkpoint_interval > 0) && !lack_of_hdf5().empty())
    parameters.refuse(output.resume ? "Checkpoint/Resume" : "Checkpoint/Interval",
                      "Checkpoints are HDF5 files. " + lack_of_hdf5());
  if (output.interval == 0)
    output.interval = problem.end_time - problem.start_time;
  output.plots = output.plots && !formats.empty();

  const Communicator &ranks = simulation.run.communicator;
  const SnapshotLayout layout{
    output.directory, ranks, Slab(problem.grid, ranks),
    part_names(make_columns(problem, output.quantities, output.time_derivatives))};
  for (const std::string &name : layout.names)
    if (std::count(layout.names.begin(), layout.names.end(), name) > 1 ||
        (name.size() == 1 && std::string("xyzt").find(name) != std::string::npos))
      parameters.refuse(output.quantities.empty() ? "Equation/Fields" : "Output/Quantities",
                        "Two columns of the output would be named " + quote(name) + ".");
  for (const std::string &name : formats)
    output.observers.push_back(parameters.parse("Output/Formats", [&](const std::string & /*text*/)
                                                { return Formats::find(name).make(layout); }));
  mistakes.attempt([&] { add_diagnostics(simulation, !formats.empty(), output); });
  if (spectra)
    output.observers.push_back(make_spectra(output.directory, simulation, output.plots));
  if (output.plots && (animation || problem.grid.dimension() == 1))
    output.observers.push_back(make_film(output.directory, simulation));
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
  add([&] { return make_statistics(simulation, output, formats); });
  for (const Observers::Entry &entry : Observers::entries())
    add([&] { return entry.make(output.directory, simulation); });
  return output;
}
} // namespace tgm
