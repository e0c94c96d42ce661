#pragma once

#include "control/controller.h"
#include "driver/input/registry.h"

namespace tgm
{
using Operators = Registry<LinearOperator(const Parameters &, const Scope &)>;
// Each gives one expression per row, and the equation's source is their sum.
using Sources = Registry<std::vector<Expr>(const Parameters &, const Fields &, const Scope &)>;
using Integrators = Registry<Method(const Parameters &, const Scope &)>;

// Each contender runs on each grid at each step. All are empty if there is no comparison.
struct ComparisonPlan
{
  // The run's settings with another method, which is named as in the list.
  std::vector<Settings> contenders;
  std::vector<double> steps;
  // Empty for the run's own, on which the reference is then computed too.
  std::vector<Grid> grids;
};

// What the parameters ask to be computed.
struct Simulation : Settings
{
  const Parameters &parameters;
  Scope scope;
  CompiledProblem problem;
  std::vector<Expr> exact_solution; // one per field, null where not given; empty if none is
  ComparisonPlan comparison;
};

void declare_simulation_parameters(Parameters &parameters);

// If it adds to the mistakes, parts of the simulation are stand-ins: valid, so that further keys
// can be checked against them, but not what the user asked for.
Simulation read_simulation(const Parameters &parameters, Mistakes &mistakes);

// A run of tgm that says nothing about its steps gets a tolerance.
void set_default_tolerance(Parameters &parameters);

void warn_of_unused_constants(const Parameters &parameters, const Scope &scope);

constexpr const char *definitions_key = "Definitions";
constexpr const char *data_key = "Data";

// The value of Data with absolute paths, which start beside one of `files`. Items that make no
// sense are kept, for read_data() to refuse.
std::string with_absolute_paths(const std::string &data, const std::vector<std::string> &files);

// Reads this rank's part of each item into the scope. Without a grid, their names are refused.
void read_data(const Parameters &parameters, const Grid *grid, Scope &scope, Mistakes &mistakes);
} // namespace tgm
