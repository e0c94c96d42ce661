#include "run/set_up.h"

#include "case/values.h"
#include "model/mesh_conditions.h"
#include "model/wall_conditions.h"

namespace tgm
{
namespace
{
std::vector<std::string> legendre_lines(const Problem &problem, unsigned a)
{
  const Axis &axis = problem.grid.axis(a);
  std::vector<std::string> lines = {std::to_string(axis.points) + " Legendre polynomials for " +
                                    "xyz"[a] + " in [" + rounded_text(axis.lower) + ", " +
                                    rounded_text(axis.upper) + "]"};
  for (const bool is_upper : {false, true})
  {
    std::vector<std::string> texts;
    for (const WallCondition &condition : problem.conditions)
      if (condition.wall.number() == Wall{a, is_upper}.number())
        texts.push_back(condition.text);
    if (axis.boundary != Boundary::periodic)
      texts.push_back((texts.empty() ? "" : "else ") + name_of(axis.boundary));
    lines.push_back((is_upper ? "  upper: " : "  lower: ") +
                    (texts.empty() ? "no condition" : join(texts, "; ")));
  }
  return lines;
}

// With a line for each of its walls, unless one word tells all.
std::vector<std::string> axis_lines(const Problem &problem, unsigned a)
{
  const Axis &axis = problem.grid.axis(a);
  if (is_legendre(axis))
    return legendre_lines(problem, a);
  const auto has_own_walls = [&](const Field &field)
  { return ((field.odd_walls ^ parity_of(problem.grid)) & bits_of(1U << a)) != 0; };
  const bool lists_walls =
    is_half_open(axis) || (axis.has_walls() && (!problem.wall_values.empty() ||
                                                std::any_of(problem.fields.begin(),
                                                            problem.fields.end(), has_own_walls)));
  std::vector<std::string> lines = {
    std::to_string(axis.points) + " points for " + "xyz"[a] +
    (axis.boundary == Boundary::open_lower ? " in (" : " in [") + rounded_text(axis.lower) + ", " +
    rounded_text(axis.upper) +
    (axis.has_walls() || axis.boundary == Boundary::open_lower ? "], " : "), ") +
    (lists_walls && !is_open(axis) ? "between walls" : name_of(axis.boundary))};
  for (const bool is_upper : {false, true})
    if (lists_walls && !is_open_at(axis, is_upper))
      lines.push_back((is_upper ? "  upper: " : "  lower: ") +
                      conditions_text(problem.fields, problem.wall_values, {a, is_upper}));
  // The length of the transform decides its speed.
  constexpr std::size_t least_slow_grid = 4096;
  constexpr std::size_t longest_quick_axis = 16;
  const std::size_t n_ends = axis.has_walls() ? 1 : 0;
  const std::size_t length = axis.points - n_ends;
  if (!is_open(axis) && problem.grid.size() >= least_slow_grid && length > longest_quick_axis &&
      fast_size(length * 2) != length * 2)
    lines.push_back("  note: transforms are slow on this number of points, and fast on " +
                    std::to_string(fast_size(length) + n_ends));
  return lines;
}

std::vector<std::string> mesh_lines(const Problem &problem)
{
  const Mesh &mesh = *problem.mesh;
  const CoarseMesh &coarse = *mesh.coarse;
  const std::array kinds = {"quadrilaterals", "hexahedra", "triangles", "tetrahedra"};
  std::vector<std::string> degrees;
  for (const unsigned degree : mesh.options.degrees)
    degrees.push_back(std::to_string(degree));
  std::vector<std::string> lines = {std::to_string(mesh.n_cells_of_all()) + " " +
                                      kinds[coarse.dimension - (coarse.has_simplices ? 0 : 2)] +
                                      " of degree " + join(degrees, ", ") + ", with " +
                                      std::to_string(mesh.unknowns.owned.total) + " unknowns",
                                    "materials: " + ids_text(coarse.material_ids)};
  std::map<std::string, std::set<unsigned>> alike;
  for (const unsigned id : coarse.boundary_ids)
  {
    std::vector<std::string> texts;
    for (const MeshCondition &condition : problem.mesh_conditions)
      if (const std::string &name = problem.fields[condition.field].name; condition.id == id)
        texts.push_back((condition.gives_value ? name : "dn(" + name + ")") + " = " +
                        to_text(condition.value, problem.fields.names()));
    alike[texts.empty() ? "no flux in the terms of second order" : join(texts, "; ")].insert(id);
  }
  for (const auto &[text, ids] : alike)
    lines.push_back("boundary " + ids_text(ids) + ": " + text);
  return lines;
}
} // namespace

void report_line(Host &host, std::string label, const std::string &text)
{
  constexpr std::size_t label_width = 12;
  label.resize(label_width, ' ');
  host.report(label + text);
}

void report_overview(const Simulation &simulation, const Trajectory &trajectory, double memory)
{
  const auto print_lines = [&](const std::string &label, const std::vector<std::string> &lines)
  {
    for (std::size_t k = 0; k < lines.size(); ++k)
      report_line(simulation.host, k == 0 ? label : "", lines[k]);
  };
  const Problem &problem = simulation.problem;
  const double step = simulation.run.time_step;
  for (unsigned row = 0; row < problem.fields.size(); ++row)
    print_lines(row == 0 ? "Equation" : "",
                {to_text(problem.op, row, problem.fields.names()) + " = " +
                 to_text(problem.source[row] +
                           (problem.noise.drives(row) ? problem.noise.rows[row] : constant(0)),
                         problem.fields.names())});
  if (problem.mesh)
    print_lines("Mesh", mesh_lines(problem));
  for (unsigned a = 0; !problem.mesh && a < problem.grid.dimension(); ++a)
    print_lines(a == 0 ? "Grid" : "", axis_lines(problem, a));
  if (simulation.host.ranks.size() > 1 && problem.grid.dimension() > 1 &&
      !can_be_shared(problem.grid))
    print_lines("", {"  note: one rank works, since the last axis but one is a Legendre axis"});
  const std::uint64_t n_steps = TimeGrid(problem, step).n_steps();
  const std::string steps =
    trajectory.is_shot() ? "one step"
    : simulation.tgm_options.trusted_step > 0
      ? "steps that follow the solution"
      : std::to_string(n_steps) + (n_steps == 1 ? " step of " : " steps of ") + rounded_text(step);
  print_lines("Time", {rounded_text(problem.start_time) + " to " + rounded_text(problem.end_time) +
                       " in " + steps});
  print_lines("Integrator", trajectory.description());
  const int n_ranks = simulation.run.communicator.size();
  const double bytes_of_program = problem.mesh ? 200e6 : 30e6; // with its libraries
  print_lines("Memory", {"about " + memory_text(bytes_of_program + memory) +
                         (n_ranks > 1 ? " on each of " + std::to_string(n_ranks) + " ranks" : "")});
  if (problem.mesh)
    return;
  // Coefficients that are frozen in place bound no growth, except in the forms that are known.
  const double growth = trajectory.system().growth_rate;
  if (problem.needs_series() && !problem.op.speed && !problem.op.conductivity)
    return print_lines("Growth", {problem.op.varies() ? "not known, since the coefficients vary"
                                                      : "not known, since the sides are open"});
  print_lines("Growth", {"the fastest growth rate among the modes is " + rounded_text(growth) +
                         (growth > 0 ? "" : ": none grows exponentially") +
                         (simulation.equation.needs_stages ? ", unless the source feeds it" : "")});
}
} // namespace tgm
