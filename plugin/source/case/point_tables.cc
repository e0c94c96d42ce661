#include "case/point_tables.h"

#include "base/text.h"
#include "data/csv_table.h"
#include "data/data_file.h"
#include "data/units.h"

#include <tgm/exceptions.h>

#include <set>

namespace tgm
{
namespace
{
constexpr std::size_t most_points = 100'000;

bool starts_as_number(const std::string &cell)
{
  const std::size_t at = cell.find_first_not_of("+-.");
  return at != std::string::npos && std::isdigit(static_cast<unsigned char>(cell[at])) != 0;
}

bool is_unit(const std::string &cell)
{
  if (cell.find_first_of("([") != 0)
    return parse_unit(cell).has_value();
  // [1] is the unit of a pure number.
  return as_number(cell.substr(1, cell.size() - 2)).value_or(1) == 1.;
}

// A first row without one sound number looks like a row of units. This throws if it has digits in
// place of a coordinate's unit, and returns a warning if it has an unknown word there, or is empty.
std::string check_lines_under_header(const CsvTable &table, const std::vector<std::size_t> &axes)
{
  std::string doubt;
  for (const auto &[place, cells] : table.skipped_lines())
  {
    if (cells.empty() && doubt.empty())
      doubt =
        place + ": The first row is empty, and is skipped. Give its point, or remove the line.";
    for (const std::size_t column : axes)
    {
      const std::string cell = column < cells.size() ? cells[column] : "";
      if (cell.empty() || is_unit(cell))
        continue;
      const std::string fault = place + ": " + quote(cell) + " is not a number or a known unit";
      if (cell.find_first_of("0123456789") != std::string::npos)
        throw InputError(fault + ". Write a number like -1234.5e-3, and a unit in brackets.");
      if (doubt.empty())
        doubt = fault + ", so the line is skipped. If it is a unit, write it in brackets.";
    }
  }
  return doubt;
}

// Without a header, such a row looks like a title. This returns a warning if that starts as a
// number does.
std::string check_title(const CsvTable &table)
{
  for (const auto &[place, cells] : table.skipped_lines())
    if (!cells.empty() && starts_as_number(cells[0]))
      return place +
             ": It is no row of numbers, and is skipped. If it is a title, start it with '#'.";
  return "";
}
} // namespace

void require_inside(const Point &point, const Grid &grid, const std::string &name)
{
  for (unsigned a = 0; a < grid.dimension(); ++a)
    if (point[a] < grid.axis(a).lower || point[a] > grid.axis(a).upper)
      throw InputError("The point " + name + " lies outside the grid.");
}

PointSources read_point_table(const std::string &path, const Grid &grid, bool with_columns,
                              const std::function<void(const std::string &)> &warn)
{
  std::ifstream file = open_input(path);
  LineReader lines(file, path);
  CsvTable table(lines, [](const std::string &name) { return simplified(name) == "x"; });
  std::vector<std::size_t> columns = find_axes(table.names(), grid, path);
  for (unsigned a = 0; table.names().empty() && a < table.n_columns(); ++a)
    columns.push_back(a);
  if (columns.size() != grid.dimension())
    throw InputError(quote(path) + " must have the columns " +
                     std::string("x, y, z", 3 * grid.dimension() - 2) +
                     ", or no header and one column per axis.");
  const std::string doubt =
    table.names().empty() ? check_title(table) : check_lines_under_header(table, columns);
  PointSources read;
  std::set<std::string> of_words;
  do
  {
    if (read.places.size() == most_points)
      throw InputError(quote(path) + " has more points than the limit of " +
                       std::to_string(most_points) + ".");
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
} // namespace tgm
