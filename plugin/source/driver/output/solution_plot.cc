#include "base/text.h"
#include "driver/output/columns.h"
#include "driver/output/gnuplot.h"
#include "driver/output/output.h"

#include <sstream>

namespace tgm
{
namespace
{
// A picture has no more pixels than this along an axis.
std::size_t thinning(const Axis &axis, std::size_t most)
{
  return (axis.points + most - 1) / most;
}

void plot_curves(std::ostream &out, const Problem &problem, std::size_t part,
                 std::vector<const Solution *> solutions, const Solution *reference)
{
  if (reference != nullptr)
    solutions.insert(solutions.begin(), reference);
  const Axis &axis = problem.grid.axis(0);
  const bool as_points = reference != nullptr && axis.points <= 256;
  // Open ones, which do not hide each other.
  const std::array<std::string, 5> markers = {"4", "6", "8", "1", "2"};
  std::vector<std::string> curves;
  for (const Solution *solution : solutions)
  {
    if (solution->columns.at(problem.complex ? part / 2 : part).values.empty())
      continue;
    const std::string block = "$curve" + std::to_string(curves.size());
    out << block << " << END\n";
    for (std::size_t k = 0; k < axis.points; k += thinning(axis, 8192))
      out << axis.coordinate(k) << ' ' << part_value(solution->columns, problem.complex, part, k)
          << '\n';
    out << "END\n";
    curves.push_back(block + " title " + gnuplot_string(solution->label) +
                     (solution == reference ? " with lines lw 2 lc 'gray40'"
                      : as_points
                        ? " with points lw 1.5 ps 1.2 pt " + markers[curves.size() % markers.size()]
                        : " with lines lw 1.5"));
  }
  out << "set grid\nplot " << join(curves, ", ") << '\n';
}

void plot_map(std::ostream &out, const Problem &problem, std::size_t part, const Solution &solution)
{
  const Axis &x = problem.grid.axis(0);
  const Axis &y = problem.grid.axis(1);
  const std::size_t first = problem.grid.axis(2).points / 2 * x.points * y.points;
  out << "$map << END\n";
  for (std::size_t j = 0; j < y.points; j += thinning(y, 512))
  {
    for (std::size_t i = 0; i < x.points; i += thinning(x, 512))
      out << x.coordinate(i) << ' ' << y.coordinate(j) << ' '
          << part_value(solution.columns, problem.complex, part, first + j * x.points + i) << '\n';
    out << '\n';
  }
  out << "END\nset ylabel 'y'\nset autoscale xfix\nset autoscale yfix\n"
      << "set palette defined (0 '#440154', 1 '#3b528b', 2 '#21918c', 3 '#5ec962', 4 '#fde725')\n"
      << "plot $map notitle with "
      << (std::min(x.points, y.points) > 1 ? "image" : "points pt 5 palette") << '\n';
}
} // namespace

void plot_solutions(const std::filesystem::path &directory, const Problem &problem, double time,
                    const std::vector<const Solution *> &solutions, const Solution *reference)
{
  const unsigned dimension = problem.grid.dimension();
  const std::vector<std::string> names = part_names(solutions.at(0)->columns, problem.complex);
  std::string place = " at t = " + rounded_text(time);
  if (const Axis &z = problem.grid.axis(2); dimension == 3)
    place += ", z = " + rounded_text(z.coordinate(z.points / 2));
  const auto n_across = static_cast<unsigned>(std::min<std::size_t>(names.size(), 2));
  const auto n_down = static_cast<unsigned>((names.size() + 1) / 2);
  std::ostringstream out;
  out.precision(10);
  out << "set multiplot layout " << n_down << ',' << n_across << "\nset xlabel 'x'\n";
  for (std::size_t part = 0; part < names.size(); ++part)
  {
    out << "set title " << gnuplot_string(names[part] + place) << '\n';
    if (dimension == 1)
      plot_curves(out, problem, part, solutions, reference);
    else
      plot_map(out, problem, part, *solutions[0]);
  }
  out << "unset multiplot\n";
  draw(directory, "solution", out.str(), n_across * (dimension == 1 ? 900 : 680), n_down * 560);
}
} // namespace tgm
