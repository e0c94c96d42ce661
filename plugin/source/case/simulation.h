#pragma once

#include "case/input.h"
#include "control/controller.h"

namespace tgm
{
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
struct Simulation : Case
{
  const Parameters &parameters;
  const Choices &choices;
  Host &host;
  Scope scope;
  StateEquation equation;
  std::vector<Expr> exact_solution; // one per field, null where not given; empty if none is
  ComparisonPlan comparison;
};

// If it adds to the mistakes, parts of the simulation are stand-ins: valid, so that further keys
// can be checked against them, but not what the user asked for. The input and the host must outlive
// it.
Simulation read_simulation(const Input &asked, Host &host, Mistakes &mistakes);

void warn_of_unused_constants(const Parameters &parameters, const Scope &scope, Host &host);

// Reads this rank's part of each item into the scope. Without a grid, their names are refused.
void read_data(const Input &asked, const Grid *grid, Scope &scope, Host &host, Mistakes &mistakes);
} // namespace tgm
