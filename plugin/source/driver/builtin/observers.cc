#include "driver/output/output.h"
#include "driver/output_options.h"
#include "driver/values.h"

namespace tgm
{
namespace
{
Point parse_point(const std::string &text, const Simulation &simulation)
{
  const Grid &grid = simulation.problem.grid;
  const std::vector<std::string> coordinates = split(text, ',');
  if (coordinates.size() != grid.dimension())
    throw InputError(
      "The point " + quote(text) +
      " must have one coordinate per axis. Commas separate coordinates, and semicolons points.");
  Point point{};
  for (unsigned a = 0; a < grid.dimension(); ++a)
  {
    point[a] = parse_real(coordinates[a], simulation.scope);
    if (point[a] < grid.axis(a).lower || point[a] > grid.axis(a).upper)
      throw InputError("The point " + quote(text) + " lies outside the grid.");
  }
  return point;
}

std::unique_ptr<Observer> make_probes(const std::filesystem::path &directory,
                                      const Simulation &simulation)
{
  const auto point = [&](const std::string &text) { return parse_point(text, simulation); };
  const std::vector<Point> points = simulation.parameters.parse(
    "Output/Probes", [&](const std::string &text) { return parse_list(text, ';', point); });
  return points.empty() ? nullptr : make_probe_observer(directory, simulation.problem, points);
}

const Formats::Registration
  csv({"csv", "one row per grid point, with 17 digits.", {}, make_csv_observer});

const Formats::Registration
  vtu({"vtu", "for ParaView and VisIt, with a `.pvd` series.", {}, make_vtu_observer});

const Observers::Registration
  probes({"probes",
          "the fields at chosen points.",
          {{"Output/Probes", "",
            "Points, such as `0.5, 1; 2, 1`, whose values go to `probes.csv` at every step."}},
          make_probes});
} // namespace
} // namespace tgm
