#include "case/point_tables.h"

#include "case/paths.h"
#include "case/values.h"
#include "data/csv_table.h"
#include "data/data_file.h"
#include "data/units.h"

#include <regex>

namespace tgm
{
namespace
{
constexpr std::size_t most_points = 100'000;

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
  if (!simulation.problem.mesh)
    require_inside(point, grid, quote(text));
  return point;
}

// A first row without one sound number looks like a row of units. This throws if it has digits in
// place of a coordinate's unit, and returns a warning if it has an unknown word there.
std::string check_skipped_lines(const CsvTable &table, const std::vector<std::size_t> &axes)
{
  std::string doubt;
  for (const auto &[place, cells] : table.skipped_lines())
    for (const std::size_t column : axes)
    {
      const std::string cell = column < cells.size() ? cells[column] : "";
      if (cell.empty() || cell.find_first_of("([") == 0 || parse_unit(cell))
        continue;
      const std::string fault = place + ": " + quote(cell) + " is not a number or a known unit";
      if (cell.find_first_of("0123456789") != std::string::npos)
        throw InputError(fault + ". Write a number like -1234.5e-3, and a unit in brackets.");
      if (doubt.empty())
        doubt = fault + ", so the line is skipped. If it is a unit, write it in brackets.";
    }
  return doubt;
}
} // namespace

PointSources read_point_table(const std::string &path, const Grid &grid, bool with_columns,
                              const std::function<void(const std::string &)> &warn)
{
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
  const std::string doubt = check_skipped_lines(table, columns);
  PointSources read;
  std::set<std::string> of_words;
  do
  {
    if (read.places.size() == most_points)
      throw InputError(quote(path) + " has more points than the limit of 100000.");
    Point &point = read.places.emplace_back();
    for (unsigned a = 0; a < grid.dimension(); ++a)
      point[a] = table.real(columns[a]);
    require_inside(point, grid, "in " + table.place());
    for (std::size_t k = 0; with_columns && k < table.names().size(); ++k)
    {
      // A column of labels is left out.
      const std::string &name = table.names()[k];
      if (read.places.size() == 1 && !as_number(std::string(table.cell(k))) &&
          std::isalpha(static_cast<unsigned char>((std::string(table.cell(k)) + ' ')[0])) != 0)
        of_words.insert(name);
      if (std::count(columns.begin(), columns.end(), k) == 0 && of_words.count(name) == 0)
        read.columns[name].push_back(table.real(k));
    }
  } while (table.next_row());
  for (const auto &[name, values] : read.columns)
    if (values.size() != read.places.size())
      throw InputError(quote(path) + " has several columns named " + quote(name) + ".");
  if (!table.lost_row().empty())
    warn(table.lost_row());
  else if (!doubt.empty())
    warn(doubt);
  return read;
}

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
  if (std::string path = text; names_table(text))
    return read_point_table(take_path(path), simulation.problem.grid, false,
                            [&](const std::string &message) { simulation.host.warn(message); })
      .places;
  return parse_list(text, ';',
                    [&](const std::string &one) { return parse_point(one, simulation); });
}
} // namespace tgm
