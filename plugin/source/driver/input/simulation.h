#pragma once

#include "driver/input/registry.h"
#include "integrators/integrator.h"

namespace tgm
{
struct Simulation;

using Operators = Registry<LinearOperator(const Parameters &, const Scope &)>;
// Each gives one expression per row, and the equation's source is their sum.
using Sources =
  Registry<std::vector<Expr>(const Parameters &, const LinearOperator &, const Scope &)>;

struct Method
{
  std::unique_ptr<Integrator> integrator;
  // The problem in space that it solves.
  Discretisation discretisation = Discretisation::spectral;
  Dealiasing dealiasing = Dealiasing::none;
};
using Integrators = Registry<Method(const Simulation &, const RunOptions &)>;

// What the parameters ask to be computed.
struct Simulation
{
  // Sets an integrator up. If that is refused, the message names `key` or the part at fault.
  Method make_method(const std::string &name, double time_step, const std::string &key) const;

  const Parameters &parameters;
  Scope scope;
  Problem problem;
  std::vector<Expr> exact_solution; // one per field, null where not given; empty if none is
  std::string integrator;
  RunOptions run;
  TgmOptions tgm_options;
  // The comparison. Both are empty if there is none.
  std::vector<std::string> compared_integrators;
  std::vector<double> compared_steps;
};

void declare_simulation_parameters(Parameters &parameters);

// If it adds to the mistakes, parts of the simulation are stand-ins: valid, so that further keys
// can be checked against them, but not what the user asked for.
Simulation read_simulation(const Parameters &parameters, Mistakes &mistakes);
} // namespace tgm
