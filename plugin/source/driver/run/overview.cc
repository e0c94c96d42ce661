#include "driver/run/set_up.h"

#include "driver/input/values.h"

#include <iostream>

namespace tgm
{
namespace
{
void print_lines(std::string label, const std::vector<std::string> &lines)
{
  for (const std::string &line : lines)
  {
    label.resize(12, ' ');
    std::cout << label << line << '\n';
    label.clear();
  }
}

std::string axis_text(const Grid &grid, unsigned a)
{
  const Axis &axis = grid.axis(a);
  return std::to_string(axis.points) + " points for " + "xyz"[a] + " in [" +
         rounded_text(axis.lower) + ", " + rounded_text(axis.upper) +
         (!axis.has_walls() ? "), " : "], ") + name_of(axis.boundary);
}
} // namespace

void print_overview(const Simulation &simulation, const Integrator &integrator, double memory)
{
  const Problem &problem = simulation.problem.given;
  const double step = simulation.run.time_step;
  for (unsigned row = 0; row < problem.fields.size(); ++row)
    print_lines(row == 0 ? "Equation" : "",
                {to_text(problem.op, row, problem.fields.names()) + " = " +
                 to_text(problem.source[row], problem.fields.names())});
  for (unsigned a = 0; a < problem.grid.dimension(); ++a)
    print_lines(a == 0 ? "Grid" : "", {axis_text(problem.grid, a)});
  const std::uint64_t n_steps = TimeGrid(problem, step).n_steps();
  print_lines("Time", {rounded_text(problem.start_time) + " to " + rounded_text(problem.end_time) +
                       " in " + std::to_string(n_steps) +
                       (n_steps == 1 ? " step of " : " steps of ") + rounded_text(step)});
  print_lines("Integrator", integrator.description());
  const int n_ranks = simulation.run.communicator.size();
  print_lines("Memory", {"about " + memory_text(memory) +
                         (n_ranks > 1 ? " on each of " + std::to_string(n_ranks) + " ranks" : "")});
  const double growth = integrator.growth_rate();
  print_lines("Growth", {"the fastest growth rate among the modes is " + rounded_text(growth) +
                         (growth > 0 && problem.op.varies() ? " at most" : "") +
                         (growth > 0 ? "" : ": none grows exponentially")});
  std::cout << std::flush;
}
} // namespace tgm
