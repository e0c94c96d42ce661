#pragma once

#include "record/comparison_report.h"
#include "record/solution_plot.h"

// What errors are measured against, and how.
namespace tgm
{
// The fields at the end time with no time error to speak of, by TGM. Warns if it falls short of
// that, and throws RunError if it finds no finite solution.
std::vector<Column> converged_solution(const Simulation &simulation, Discretisation discretisation,
                                       Dealiasing dealiasing, bool confines_layers = true);

// The exact solution at the end time. A field for which none is given has no values, and if none
// is given there are no columns. Throws InputError if it is not finite.
Solution sample_exact_solution(const Simulation &simulation);

// L2 errors, over the fields that have a reference. They are relative unless that is zero.
struct FieldErrors
{
  std::vector<double> each;
  double joint;
  // Of the fields that are more than rounding errors.
  double worst;
};
FieldErrors errors_of(const std::vector<Column> &fields, const std::vector<Column> &reference,
                      const Simulation &simulation);

// Reports and returns the error of each field that has an exact solution. `prefix` comes before the
// field's name in the report.
std::map<std::string, double> report_errors(const Solution &solution, const Solution &exact,
                                            const Simulation &simulation,
                                            const std::string &prefix = "");

struct Comparison
{
  std::vector<ComparedRuns> runs;
  // What the errors were measured against.
  std::string reference;
  // In 1D on the run's own grid, for the plot: each other integrator's result at the step nearest
  // to the run's own.
  std::vector<Solution> samples;
};

// Runs the simulation's comparison. Unless that lists grids, `error` is measured against the
// reference, which becomes a converged solution if it is empty.
Comparison compare(const Simulation &simulation, Solution &reference, bool for_plots);

// The name of a result in plots.
std::string solution_label(const std::string &integrator, double step);
} // namespace tgm
