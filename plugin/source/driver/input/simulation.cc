#include "driver/input/simulation.h"

namespace tgm
{
void declare_simulation_parameters(Parameters &parameters)
{
  parameters.declare("Dimension", "1", "1, 2 or 3.");
  parameters.declare("Constants", "",
                     "Names for numbers: `h = 10/63, L = 64*h`. Later ones may use earlier ones.");
  parameters.declare(
    definitions_key, "",
    "Names for expressions, with or without arguments: `V = x^2/2; adv(f) = u*dx(f) + v*dy(f)`. "
    "Later ones may use earlier ones.");
  parameters.declare(
    data_key, "",
    "Names for CSV or HDF5 files, relative to the parameter file: `rho = density.csv, v0 = "
    "start.h5:v, drive = signal.csv`. A field on the grid is used as `rho`, and `:v` picks a "
    "column. A time series with the columns `t,value` is used as `drive(t)`.");
  parameters.declare("Threads", "0", "Per process. 0 shares the available cores among the ranks.");

  parameters.declare("Grid/Points", "64",
                     "Per axis; odd, even or prime. A periodic axis has no point at the upper "
                     "corner. An axis with walls has one on each wall.");
  parameters.declare("Grid/Lower corner", "0", "Per axis.");
  parameters.declare("Grid/Upper corner", "1", "Per axis.");
  parameters.declare("Grid/Boundary", "periodic",
                     "Per axis: `periodic`, `dirichlet` (u = 0), `neumann` (zero normal "
                     "derivative), or for `wave` also `open`, "
                     "which lets waves leave and has the points of a periodic axis.");
  parameters.declare(part::layer_points.key, std::to_string(SolverOptions().layer_points),
                     "The thickness of the absorbing layer outside each open side, 4 to 1000.");

  parameters.declare("Equation/Operator", "diffusion",
                     "The equation's linear part." + Operators::describe_choices());
  parameters.declare("Equation/Coefficient", "1",
                     "The operator's c. It may hold x, y, z and `Data`.");
  parameters.declare("Equation/Fields", "u", "The unknowns' names, comma-separated.");
  Operators::declare_parameters(parameters);
  Sources::declare_parameters(parameters);
  parameters.declare("Equation/Initial values", "0",
                     "Such as `u = sin(x); dt(u) = 0; dt(u,2) = 1`. What is left out is 0.");
  parameters.declare("Equation/Exact solution", "",
                     "Such as `u = exp(-t)*sin(x)`. If given, errors are reported against it.");

  for (const Part &wall : part::walls)
    parameters.declare(wall.key, "",
                       &wall == part::walls.data()
                         ? "Conditions on this wall, one per field: `u = sin(t); dx(T) = -2*T`. A "
                           "slope is along the axis, and may hold the fields. What is left out is "
                           "0, with the kind of `Grid/Boundary`."
                         : "The same for this wall.");

  parameters.declare("Time stepping/Integrator", "tgm",
                     "The method." + Integrators::describe_choices());
  parameters.declare("Time stepping/Start time", "0", "The time of the initial values.");
  parameters.declare("Time stepping/End time", "1", "The last step is shortened to land on it.");
  parameters.declare("Time stepping/Time step", "0.01",
                     "Step n ends at start + n*step. With the default tolerance, a run of over "
                     "20000 takes about a thousandth of its length.");
  parameters.declare(
    "Time stepping/Tolerance", "0",
    "For `tgm`. Above 0, each step is divided until the final L2 error is about this, relative to "
    "the largest norm that the solution has reached. "
    "It is 1e-6 if neither it, `Absolute tolerance`, `Time step`, `Source rule` nor a "
    "`Comparison` is set.");
  parameters.declare("Time stepping/Absolute tolerance", "0",
                     "For `tgm`. A floor under that error.");
  parameters.declare(
    "Time stepping/TGM/Source rule", "automatic",
    "How the source is integrated over a step: `midpoint` (the paper's rule), `gauss` or `exact`. "
    "`automatic` is exact for each term that allows it and Gauss for the rest.");
  parameters.declare("Time stepping/TGM/Nodes", "4", "Gauss nodes per step, 1 to 8.");
  parameters.declare("Time stepping/TGM/Nonlinear scheme", "etdrk4",
                     "Used when the source holds a field: `" +
                       join(exponential_scheme_names(), "`, `") + "`.");
  parameters.declare(
    "Time stepping/TGM/Dealiasing", "none",
    "For a source that holds a field: `none`; `two-thirds`, which drops the upper third of each "
    "axis's modes; or `padding`, a finer grid that is exact for a polynomial.");
  parameters.declare(
    part::propagator_tolerance.key, "1e-10",
    "The relative error of one step's propagator, where coefficients vary: 1e-15 to 1e-3.");
  Integrators::declare_parameters(parameters);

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

void set_default_tolerance(Parameters &parameters)
{
  for (const Part &key :
       {part::time_step, part::tolerance, part::absolute_tolerance, part::source_rule})
    if (parameters.is_set(key.key))
      return;
  for (const Parameters::Declaration &declaration : parameters.declarations())
    if (declaration.key.rfind("Comparison/", 0) == 0 && !parameters.text(declaration.key).empty())
      return;
  if (fold(parameters.text(part::integrator.key)) != "tgm")
    return;
  parameters.respell(part::tolerance.key, "1e-6");
  // In seconds, a run of days would never end in steps of 0.01.
  Mistakes().attempt(
    [&]
    {
      Scope scope;
      define_expressions(parameters.lexed(definitions_key), scope);
      for (const Text &definition : parameters.lexed("Constants").split(",;"))
        define_constants(definition, scope);
      const double duration = parse_number(parameters.lexed(part::end_time.key), scope) -
                              parse_number(parameters.lexed(part::start_time.key), scope);
      if (duration > 2e4)
        parameters.respell(part::time_step.key,
                           exact_text(std::pow(10, std::floor(std::log10(duration)) - 3)));
    });
}
} // namespace tgm
