#include "driver/input/tgm_method.h"

#include "driver/input/values.h"
#include "green/tableau.h"

namespace tgm
{
namespace
{
constexpr const char *tolerance_key = "Time stepping/Tolerance";
constexpr const char *floor_key = "Time stepping/Absolute tolerance";
constexpr const char *rule_key = "Time stepping/TGM/Source rule";
constexpr const char *nodes_key = "Time stepping/TGM/Nodes";
constexpr const char *scheme_key = "Time stepping/TGM/Nonlinear scheme";
constexpr const char *dealiasing_key = "Time stepping/TGM/Dealiasing";

Method make(const Simulation &simulation, const RunOptions &run)
{
  const TgmOptions options = read_tgm_options(simulation);
  return {make_tgm(simulation.problem, run, options), options.discretisation, options.dealiasing};
}

const Integrators::Registration registration(
  {"tgm",
   "Green's function steps, exact in the linear part and stable at any step.",
   {{tolerance_key, "0",
     "For `tgm`. Above 0, each step is divided until the final L2 error is about this, relative to "
     "the largest norm that the solution has reached. A pulse much narrower than `Time step` can "
     "be missed."},
    {floor_key, "0", "For `tgm`. A floor under that error."},
    {rule_key, "automatic",
     "How the source is integrated over a step: `midpoint` (the paper's rule), `gauss` or `exact`. "
     "`automatic` is exact for each term that allows it and Gauss for the rest."},
    {nodes_key, "4", "Gauss nodes per step, 1 to 8."},
    {scheme_key, "etdrk4",
     "Used when the source holds a field: `" + join(exponential_scheme_names(), "`, `") + "`."},
    {dealiasing_key, "none",
     "For a source that holds a field: `none`; `two-thirds`, which drops the upper third of each "
     "axis's modes; or `padding`, a finer grid that is exact for a polynomial."}},
   make});
} // namespace

TgmOptions read_tgm_options(const Simulation &simulation, Mistakes &mistakes)
{
  const auto read = [&](const char *key, auto &value, const auto &convert)
  { mistakes.attempt([&] { value = simulation.parameters.parse(key, convert); }); };
  const auto tolerance = [&](const std::string &text)
  {
    const double value = parse_number(text, simulation.scope);
    if (value < 0)
      throw InputError("It must not be negative.");
    if (value > 0 && simulation.integrator != "tgm")
      throw InputError("Only the integrator 'tgm' adapts its steps.");
    return value;
  };

  TgmOptions options;
  read(tolerance_key, options.tolerance, tolerance);
  read(floor_key, options.absolute_tolerance, tolerance);
  read(rule_key, options.source_rule, parse_source_rule);
  read(nodes_key, options.n_nodes,
       [&](const std::string &text) { return parse_integer(text, simulation.scope, 1, 8); });
  read(scheme_key, options.nonlinear_scheme, parse_nonlinear_scheme);
  read(dealiasing_key, options.dealiasing, parse_dealiasing);
  return options;
}

TgmOptions read_tgm_options(const Simulation &simulation)
{
  Mistakes mistakes;
  TgmOptions options = read_tgm_options(simulation, mistakes);
  mistakes.raise();
  return options;
}
} // namespace tgm
