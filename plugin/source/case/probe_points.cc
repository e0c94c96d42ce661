#include "case/probe_points.h"

#include "case/values.h"
#include "data/csv_table.h"
#include "data/data_file.h"
#include "data/paths.h"

#include <regex>

namespace tgm
{
namespace
{
constexpr std::size_t most_probes = 100'000;

// No number or constant is quoted, or ends in a point and letters.
void require_inside(const Point &point, const Grid &grid, const std::string &name)
{
  for (unsigned a = 0; a < grid.dimension(); ++a)
    if (point[a] < grid.axis(a).lower || point[a] > grid.axis(a).upper)
      throw InputError("The point " + name + " lies outside the grid.");
}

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
  require_inside(point, grid, quote(text));
  return point;
}

std::vector<Point> read_table(const std::string &path, const Simulation &simulation)
{
  const Grid &grid = simulation.problem.grid;
  std::ifstream file = open_input(path);
  LineReader lines(file, path);
  CsvTable table(lines, [](const std::string &name)
                 { return fold(name.substr(0, name.find_first_of("([/"))) == "x"; });
  std::vector<std::size_t> columns = find_axes(table.names(), grid, path);
  for (unsigned a = 0; table.names().empty() && a < table.n_columns(); ++a)
    columns.push_back(a);
  if (columns.size() != grid.dimension())
    throw InputError(quote(path) + " must have the columns " +
                     std::string("x, y, z", 3 * grid.dimension() - 2) +
                     ", or no header and one column per axis.");
  std::vector<Point> points;
  do
  {
    if (points.size() == most_probes)
      throw InputError(quote(path) + " has more points than the limit of 100000.");
    Point &point = points.emplace_back();
    for (unsigned a = 0; a < grid.dimension(); ++a)
      point[a] = table.real(columns[a]);
    require_inside(point, grid, "in " + table.place());
  } while (table.next_row());
  if (!table.lost_row().empty())
    simulation.host.warn(table.lost_row());
  return points;
}
} // namespace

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
  std::string located = probes;
  if (names_table(probes))
    Mistakes().attempt(
      [&]
      {
        std::string text = probes;
        located = path_item(std::filesystem::absolute(locate(take_path(text), files)));
      });
  return located;
}

std::vector<Point> read_probe_points(const std::string &text, const Simulation &simulation)
{
  if (std::string path = text; names_table(text))
    return read_table(take_path(path), simulation);
  return parse_list(text, ';',
                    [&](const std::string &one) { return parse_point(one, simulation); });
}
} // namespace tgm
