#include "case/keys.h"

#include "case/constants.h"
#include "control/checked_case.h"

#include <tgm/solver.h>

namespace tgm
{
namespace
{
struct NamedFormat
{
  std::string name, description;
  Format format;
};

constexpr const char *automatic_step = "automatic";

const std::vector<NamedFormat> formats = {
  {"csv", "one row per grid point, with 17 digits.", Format::csv},
  {"hdf5", "double precision, with an `.xdmf` index. Best for large grids.", Format::hdf5},
  {"vti",
   "for ParaView, in double precision and without a mesh, with a `.pvd` series. With a Legendre "
   "axis the files are `.vtr`.",
   Format::vti},
  {"vtu", "for ParaView and VisIt, with a `.pvd` series.", Format::vtu}};

template <typename Entry>
std::string list_of(const std::vector<Entry> &entries)
{
  std::string text;
  for (const Entry &entry : entries)
    text += "\n`" + entry.name + "`: " + entry.description;
  return text;
}

void declare_problem_keys(Parameters &parameters, const Choices &choices)
{
  parameters.declare(libraries_key, "",
                     "Plugins to load, comma-separated, relative to the parameter file.");
  parameters.declare("Dimension", "1", "1, 2 or 3.");
  parameters.declare(constants_key, "",
                     "Names for numbers: `h = 10/63, L = 64*h`. Later ones may use earlier ones.");
  parameters.declare(
    definitions_key, "",
    "Names for expressions, with or without arguments: `V = x^2/2; adv(f) = u*dx(f) + v*dy(f)`. "
    "Later ones may use earlier ones.");
  parameters.declare(
    data_key, "",
    "Names for [data files](data.md), relative to the parameter file: `rho = density.csv, v0 = "
    "start.h5:v, drive = signal.csv`. A field on the grid is used as `rho`, and `:v` picks a "
    "column. `:axes=zx` names an array's axes, and `:at t=0.5` picks one of its times. A time "
    "series with the columns `t,value` is used as `drive(t)`.");
  parameters.declare("Threads", "0", "Per process. 0 shares the available cores among the ranks.");

  parameters.declare("Grid/Points", "64",
                     "Per axis; odd, even or prime. A periodic axis has no point at the upper "
                     "corner. An axis with walls has one on each wall.");
  parameters.declare("Grid/Lower corner", "0", "Per axis.");
  parameters.declare("Grid/Upper corner", "1", "Per axis.");
  parameters.declare("Grid/Boundary", "periodic",
                     "Per axis: `periodic`, `dirichlet` (u = 0), `neumann` (zero normal "
                     "derivative), or `open`, which lets waves leave and has the spacing of a "
                     "periodic axis. With `Walls` at one end, the other is open.");
  parameters.declare(part::basis.key, "fourier",
                     "Per axis: `fourier`, which is sines and cosines between walls, or "
                     "[`legendre`](legendre.md): polynomials, "
                     "whose walls take any linear conditions.");
  parameters.declare(part::layer_points.key, std::to_string(SolverOptions().layer_points),
                     "The thickness of the absorbing layer outside each open side, 4 to 1000. "
                     "Other operators than `wave` take 2.5 times as many.");

  parameters.declare(
    part::mesh_file.key, "",
    "A [mesh](mesh.md) in place of the grid, relative to the parameter file: Gmsh's `.msh`, or "
    "another format that deal.II's `GridIn` reads.");
  parameters.declare(part::mesh_shape.key, "",
                     "Or a function of deal.II's `GridGenerator`, such as `hyper_ball_balanced`.");
  parameters.declare(part::mesh_arguments.key, "",
                     "All arguments of that function, with `:` between them: `0, 0 : 1`.");
  parameters.declare(part::refinements.key, "0", "How often each cell is halved along each edge.");
  parameters.declare(part::degree.key, "2",
                     "Of the Lagrange elements: one value, or one for each field.");
  parameters.declare(
    part::mesh_conditions.key, "",
    "By boundary id, with `;` between them: `0, 1: u = sin(t); 2: dn(u) = 1 - u`. Where nothing "
    "is said, no flux passes.");

  parameters.declare(
    part::equations.key, "",
    "Whole equations, with `;` between them: `dt(u) = lap(u) + u - u^3`. They take the place of "
    "`Operator`, `Coefficient`, `Left hand side` and `Source`. Without `Fields`, the fields are "
    "the "
    "unknown names, in the order of their first use.");
  parameters.declare("Equation/Operator", "diffusion",
                     "The equation's linear part." + list_of(choices.operators.entries()));
  parameters.declare("Equation/Coefficient", "1",
                     "The operator's c. It may hold x, y, z and `Data`.");
  parameters.declare("Equation/Fields", SolverOptions().fields,
                     "The unknowns' names, comma-separated.");
  choices.operators.declare_parameters(parameters);
  parameters.declare(sources_key, "",
                     "A list of plugins' sources, which are added to the first row of `Source`." +
                       list_of(choices.sources.entries()));
  parameters.declare(part::source.key, "0",
                     "S, with one row per field and `;` between rows. It may use x, y, z, t, the "
                     "fields, their space derivatives, and time derivatives below the highest.");
  parameters.declare("Equation/Initial values", "0",
                     "Such as `u = sin(x); dt(u) = 0; dt(u,2) = 1`. What is left out is 0.");
  parameters.declare(exact_solution_key, "",
                     "Such as `u = exp(-t)*sin(x)`. If given, errors are reported against it.");

  for (const Part &wall : part::walls)
    parameters.declare(wall.key, "",
                       &wall == part::walls.data()
                         ? "Conditions on this wall, one per field: `u = sin(t); dx(T) = -2*T`. A "
                           "slope is along the axis, and may hold the fields. What is left out is "
                           "0, with the kind of `Grid/Boundary`."
                         : "The same for this wall.");

  parameters.declare(part::after_each_step.key, "",
                     "Assignments to fields, in order: `u = u/sqrt(integral(u^2))`.");
  parameters.declare(part::timed_events.key, "",
                     "Assignments at given times: `0.5: u = u + 1; 2: v = 0`. A step ends at each, "
                     "and output at that time shows the state after it.");
  parameters.declare(part::stop_when.key, "",
                     "A condition that does not vary in space: `maximum(abs(dt(u))) < 1e-6`. The "
                     "run ends at the time at which it begins to hold.");
  parameters.declare(part::seed.key, "0", "It decides the path of `white` and `wiener`.");
  parameters.declare(paths_key, "1",
                     "Above 1, each output holds means over that many paths of the noise, and each "
                     "column `c` has its standard error in `c_error`. At most a million.");
  parameters.declare(part::calculus.key, SolverOptions().calculus,
                     "For noise that is multiplied by a field: `ito` or `stratonovich`.");
}

void declare_stepping_keys(Parameters &parameters, const Choices &choices)
{
  parameters.declare("Time stepping/Integrator", SolverOptions().integrator,
                     "The method." + list_of(choices.integrators.entries()));
  parameters.declare("Time stepping/Start time", "0", "The time of the initial values.");
  parameters.declare("Time stepping/End time", "1", "The last step is shortened to land on it.");
  parameters.declare("Time stepping/Time step", automatic_step,
                     "Step n ends at start + n*step. With `automatic` and a tolerance, the steps "
                     "follow the solution. With `automatic` and none, they are 0.01.");
  parameters.declare(
    "Time stepping/Tolerance", "0",
    "For `tgm`. Above 0, each step is divided until the final L2 error is about this, relative to "
    "the largest norm that each field has reached. "
    "It is 1e-6 if neither it, `Absolute tolerance`, `Time step`, `Source rule` nor a "
    "`Comparison` is set, unless there is noise or `After each step`.");
  parameters.declare("Time stepping/Absolute tolerance", "0",
                     "For `tgm`. A floor under that error.");
  parameters.declare(
    "Time stepping/TGM/Source rule", SolverOptions().source_rule,
    "How the source is integrated over a step: `midpoint` (the paper's rule), `gauss` or `exact`. "
    "`automatic` is exact for each term that allows it and Gauss for the rest.");
  parameters.declare("Time stepping/TGM/Nodes", std::to_string(SolverOptions().n_nodes),
                     "Gauss nodes per step, 1 to 8.");
  parameters.declare("Time stepping/TGM/Nonlinear scheme", SolverOptions().nonlinear_scheme,
                     "Used when the source holds a field: `" +
                       join(nonlinear_scheme_names(), "`, `") +
                       "`. The first is `etdrk4` at a fixed step, and with a tolerance whichever "
                       "suits it. A [mesh](mesh.md#equations) has its own.");
  parameters.declare(
    "Time stepping/TGM/Dealiasing", SolverOptions().dealiasing,
    "For a source that holds a field: `none`; `two-thirds`, which drops the upper third of each "
    "axis's modes; or `padding`, a finer grid that is exact for a polynomial.");
  parameters.declare(
    part::propagator_tolerance.key, exact_text(SolverOptions().propagator_tolerance),
    "The relative error of one step's propagator, where coefficients vary: 1e-15 to 1e-3.");
  choices.integrators.declare_parameters(parameters);

  parameters.declare(
    "Comparison/Integrators", "",
    "Integrators to compare after the run, each at each step on each grid. An entry "
    "may name a variant: `tgm:` with a source rule or a nonlinear scheme, as in "
    "`tgm:midpoint` or `tgm:krogstad`, or `fdm:` with the stencil's order 2, 4, 6 "
    "or 8. If it is left out, the run's own integrator is compared.");
  parameters.declare("Comparison/Time steps", "",
                     "The steps to compare: `0.1, 0.05, 0.02`. If it is left out, the run's own.");
  parameters.declare("Comparison/Points", "",
                     "The grids to compare: `32, 64, 128`, or with a count for each axis `32, 16; "
                     "64, 32`. Without an exact solution, errors are then against a converged run "
                     "on a finer grid. If it is left out, the run's own grid.");
}

void declare_output_keys(Parameters &parameters, const Choices &choices)
{
  parameters.declare(directory_key, "output", "Relative to the working directory.");
  parameters.declare(
    "Output/Formats", "",
    "A list of snapshot formats, or `none`. If empty: `csv` in 1D, `vtu` in 2D and 3D." +
      list_of(formats));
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
                     "wavenumber, as `spectrum-0000.csv`. Complex fields in 1D also get "
                     "`signed-spectrum-0000.csv`.");
  parameters.declare("Output/Time derivatives", "false",
                     "Also write the state's time derivatives, as `dt_u`, `dt2_u`.");
  parameters.declare("Output/Plots", "true",
                     "Draw PNG plots with gnuplot; without it only the scripts are written. Off "
                     "when `Formats` is `none`.");
  parameters.declare("Output/Logarithmic", "",
                     "Fields, quantities, statistics and integrals whose pictures show the modulus "
                     "on a logarithmic scale, "
                     "comma-separated.");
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
  parameters.declare(part::error_estimates.key, SolverOptions().error_estimates,
                     "`automatic` repeats a short run with shorter steps and on a finer grid, and "
                     "only samples a long one. `full` repeats any run, and `sampled` none. `none` "
                     "turns the estimates "
                     "and their warnings off.");
  parameters.declare(probes_key, "",
                     "Points, such as `0.5, 1; 2, 1`, whose values go to `probes.csv`. It may also "
                     "name a table of them with the columns `x,y,z`, such as `receivers.csv`.");
  parameters.declare(
    "Output/Probe interval", "0",
    "The time between rows of `probes.csv` and `integrals.csv`, which does not shorten the step. "
    "With 0 the first has every step, and the second is not written.");
  parameters.declare(
    "Output/Statistics", "",
    "Any of `max`, `min` and `rms`: fields of these over time, sampled at the probe "
    "interval, or else as often as they need. They are written at the end, as `statistics.csv` or "
    "in the snapshots' formats.");
  parameters.declare(observers_key, "",
                     "A list of plugins' observers, which are shown each snapshot." +
                       list_of(choices.observers.entries()));
  parameters.declare(
    "Checkpoint/Interval", "0",
    "The simulated time between checkpoints; one more is written at the end. With 0, "
    "only SIGTERM and SIGINT write one.");
  parameters.declare(wall_time_key, "0",
                     "Above 0, the seconds within which the process ends. A run that is not done "
                     "by then stops as it does on SIGTERM, with a checkpoint.");
  parameters.declare(resume_key, "false",
                     "Continue from the output directory's checkpoint, or start afresh if there is "
                     "none. A sweep or an ensemble keeps the runs that it has finished.");
  parameters.declare(
    sweep_key, "",
    "Lists of values for constants: `D = 0.1, 0.2, 0.4; a = 1, 2`. Each combination "
    "runs in `run-0000` and so on, and has a row in `sweep.csv`. At most 10000 runs.");
}
} // namespace

Format parse_format(const std::string &name)
{
  return choose_entry(name, formats).format;
}

void declare_keys(Parameters &parameters, const Choices &choices)
{
  declare_problem_keys(parameters, choices);
  declare_stepping_keys(parameters, choices);
  declare_output_keys(parameters, choices);
  choices.sources.declare_parameters(parameters);
  choices.observers.declare_parameters(parameters);
}

bool has_automatic_step(const Parameters &parameters)
{
  // A constant of that name wins.
  const std::vector<Text> constants = parameters.lexed(constants_key).split(",;");
  return parameters.text(part::time_step.key) == automatic_step &&
         !(parameters.is_set(part::time_step.key) &&
           std::any_of(constants.begin(), constants.end(),
                       [](const Text &item) { return item.tokens()[0].text == automatic_step; }));
}

bool asks_for_comparison(const Parameters &parameters)
{
  for (const Parameters::Declaration &declaration : parameters.declarations())
    if (declaration.key.rfind("Comparison/", 0) == 0 && !parameters.text(declaration.key).empty())
      return true;
  return false;
}

bool leaves_steps_open(const Parameters &parameters)
{
  if (!has_automatic_step(parameters))
    return false;
  for (const Part &key : {part::tolerance, part::absolute_tolerance, part::source_rule})
    if (parameters.is_set(key.key))
      return false;
  return !asks_for_comparison(parameters);
}

bool needs_fixed_steps(const Parameters &parameters)
{
  std::set<std::string> called;
  std::set<std::string> defined;
  for (const char *key : {part::source.key, part::equations.key, definitions_key})
    for (const Token *token = parameters.lexed(key).tokens().data();
         token->kind != Token::Kind::end; ++token)
      if (token[1].text == "(")
        called.insert(token->text);
  for (const char *key : {definitions_key, data_key})
    for (const Text &item : parameters.lexed(key).split(",;"))
      defined.insert(item.tokens()[0].text);
  const auto has = [&](const char *name) { return called.count(name) > defined.count(name); };
  return has("white") || has("wiener") || !parameters.text(part::after_each_step.key).empty();
}

Parameters with_steps_spelled_out(Parameters parameters)
{
  if (!leaves_steps_open(parameters))
    return parameters;
  Request request;
  request.has_automatic_step = request.leaves_steps_open = true;
  request.needs_fixed_steps = needs_fixed_steps(parameters);
  request.integrator = parameters.text(part::integrator.key);
  request.end_time = request.start_time;
  Mistakes().attempt(
    [&]
    {
      const Scope scope = scope_of_constants(parameters);
      request.end_time = parse_number(parameters.lexed(part::end_time.key), scope) -
                         parse_number(parameters.lexed(part::start_time.key), scope);
    });
  const Stepping stepping = stepping_for(request);
  if (stepping.tolerance == 0)
    parameters.respell(part::time_step.key, exact_text(stepping.time_step));
  // As the manual spells it: 1e-6, not 1e-06.
  std::string tolerance = exact_text(stepping.tolerance);
  if (const auto exponent = tolerance.find("e-0"); exponent != std::string::npos)
    tolerance.erase(exponent + 2, 1);
  parameters.respell(part::tolerance.key, tolerance);
  return parameters;
}
} // namespace tgm
