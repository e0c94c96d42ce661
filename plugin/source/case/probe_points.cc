#include "case/probe_points.h"

#include "case/paths.h"
#include "case/point_tables.h"
#include "case/values.h"

#include <regex>

namespace tgm
{
namespace
{
Point parse_point(const std::string &text, const Simulation &simulation)
{
  const Grid &grid = simulation.problem.grid;
  const std::vector<std::string> coordinates = split(text, ',');
  if (coordinates.size() != grid.dimension())
    throw InputError("The point " + quote(text) +
                     " must have one coordinate per axis. Commas separate coordinates, and "
                     "semicolons points, with no parentheses around them.");
  Point point{};
  for (unsigned a = 0; a < grid.dimension(); ++a)
    point[a] = parse_number(coordinates[a], simulation.scope);
  if (!simulation.problem.mesh)
    require_inside(point, grid, quote(text));
  return point;
}
} // namespace

// No number or constant is quoted, or ends in a point and letters.
bool names_table(const std::string &text)
{
  static const std::regex extension(R"(\.[A-Za-z]{2,5}\d?)");
  const std::size_t point = text.rfind('.');
  return !text.empty() && (text[0] == '"' || text[0] == '\'' ||
                           (point != std::string::npos && text.size() - point < 8 &&
                            std::regex_match(text.substr(point), extension)));
}

std::string with_absolute_table(const std::string &probes, const std::vector<std::string> &files)
{
  return names_table(probes) ? with_absolute_path(probes, files) : probes;
}

std::vector<Point> read_probe_points(const std::string &text, const Simulation &simulation)
{
  if (!names_table(text))
    return parse_list(text, ';',
                      [&](const std::string &one) { return parse_point(one, simulation); });
  std::string item = text;
  const std::string path = take_path(item);
  Host &host = simulation.host;
  host.ranks.together([&]
                      { refuse_to_overwrite(path, simulation.parameters.text(directory_key)); });
  const auto warn = [&](const std::string &message) { host.warn(message); };
  return read_point_table(path, simulation.problem.grid, false, warn).places;
}
} // namespace tgm
