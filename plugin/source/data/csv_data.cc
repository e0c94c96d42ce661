#include "data/csv_data.h"

#include "base/text.h"
#include "data/axis_fit.h"

#include <tgm/exceptions.h>

#include <algorithm>

namespace tgm
{
namespace
{
// The table's points are not the grid's, so that it cannot be read row by row.
class OffGrid : public InputError
{
public:
  using InputError::InputError;
};

// The first columns are the time or the coordinates, and the others go by their numbers.
std::vector<std::string> names_without_header(const CsvTable &table, const DataRequest &request)
{
  const std::size_t n_columns = table.n_columns();
  std::vector<std::string> names(n_columns);
  for (std::size_t k = 0; k < n_columns; ++k)
    names[k] = table.number_of(k);
  const unsigned dimension = request.grid.dimension();
  if (request.use == DataRequest::Use::series)
    names[0] = "t";
  else if (n_columns > dimension)
    for (unsigned a = 0; a < dimension; ++a)
      names[a] = "xyz"[a];
  return names;
}

// Of the first columns, which may only count the rows.
constexpr std::size_t most_indices = 3;

bool is_index(const CsvTable &table, std::size_t column, const DataRequest &request)
{
  const std::string &name = table.names()[column];
  const std::string word = fold(name);
  if (word == fold(request.column) || word == fold(request.name))
    return name.empty();
  // pandas gives this name to an index that it has read back as a column.
  if (name.empty() || name.rfind("Unnamed: ", 0) == 0)
    return true;
  static const std::vector<std::string> words = {"index", "idx",    "i",      "n",     "no",
                                                 "no.",   "#",      "id",     "row",   "record",
                                                 "scan",  "sample", "number", "point", "sequence"};
  return (std::count(words.begin(), words.end(), word) > 0 ||
          fold(table.unit(column)) == "sequence") &&
         table.counts_rows(column);
}

// An index column gets an empty name, unless the values have no other column.
std::vector<std::string> names_of(const CsvTable &table, const DataRequest &request)
{
  if (table.names().empty())
    return names_without_header(table, request);
  std::vector<std::string> names = table.names();
  std::size_t n_others = 0;
  for (std::size_t k = 0; k < names.size(); ++k)
    if (k < most_indices && is_index(table, k, request))
      names[k].clear();
    else if (role_of(names[k].substr(0, names[k].find_first_of("(["))) == '\0' ||
             k > request.grid.dimension())
      ++n_others;
  if (n_others == 0)
    return table.names();
  return names;
}

DataColumns columns_of(const CsvTable &table, const DataRequest &request)
{
  std::vector<std::string> names = names_of(table, request);
  std::vector<std::string> units(names.size());
  for (std::size_t k = 0; k < names.size(); ++k)
    units[k] = table.unit(k);
  if (table.sampling() && request.use == DataRequest::Use::series)
  {
    if (table.names().empty() && names.size() == 1)
      names[0] = "1";
    const std::optional<std::size_t> time = find_time(names, units, request, table.file());
    if (!time || table.cell(*time).empty())
    {
      // Rigol calls its count of samples X.
      if (time || (fold(names[0]) == "x" && table.counts_rows(0)))
        names[time.value_or(0)].clear();
      names.emplace_back("t");
      units.emplace_back();
    }
  }
  DataColumns columns = choose_columns(names, request, table.file(), units);
  columns.complex =
    columns.imaginary || (!columns.are_traces && table.is_complex(columns.values[0]));
  return columns;
}

// The grid's point that has the row's coordinates. `fault` tells if they miss it, or it has been
// seen.
std::size_t point_of_row(CsvTable &table, const std::vector<std::size_t> &axes, const Grid &grid,
                         std::vector<bool> &seen, std::string &fault)
{
  std::size_t point = 0;
  for (std::size_t a = axes.size(); a-- > 0;)
  {
    const Axis &axis = grid.axis(a);
    const double coordinate = table.real(axes[a]);
    const std::size_t index = nearest_point(axis, coordinate);
    if (!is_at(axis, index, coordinate) &&
        !is_at(axis, index, coordinate, last_digit(table.cell(axes[a]))))
      fault = table.place() + ": The coordinate " + "xyz"[a] + " = " + exact_text(coordinate) +
              " is not on the grid, whose nearest point has " + exact_text(axis.coordinate(index)) +
              ".";
    point = point * axis.points + index;
  }
  if (fault.empty() && seen[point])
    fault = table.place() + ": An earlier row has the same coordinates.";
  seen[point] = true;
  return point;
}

// Keeps this rank's part of a field. Rows without coordinates go through the grid in its order.
Expr read_on_grid(CsvTable &table, const DataColumns &columns, const DataRequest &request)
{
  const Grid &grid = request.grid;
  const Slab slab(grid, request.ranks);
  const bool has_axes = !columns.axes.empty();
  const std::size_t per_row = columns.values.size();
  const std::size_t width = columns.complex ? 2 : 1;
  Array<double> values(slab.size() * width);
  std::vector<bool> seen(has_axes ? grid.size() : 0);
  std::string fault;
  // A wrong size explains wrong coordinates, so the rows are counted to the end.
  const std::size_t most_counted = grid.size() + 1'000'000;
  std::size_t n_points = 0;
  do
  {
    for (std::size_t k = 0; k < per_row && fault.empty() && n_points < grid.size(); ++k)
    {
      const std::size_t point =
        has_axes ? point_of_row(table, columns.axes, grid, seen, fault) : n_points + k;
      const Complex value = value_in_row(table, columns, k);
      if (const std::size_t own = point - slab.first_point(); own < slab.size())
        std::copy_n(as_doubles(&value), width, &values[own * width]);
    }
    n_points += per_row;
  } while (n_points <= most_counted && table.next_row());

  const std::string remedy =
    has_axes ? " To be resampled, a table needs one row for each combination of its coordinates."
             : " To have it resampled, give it columns of coordinates, named x, y and z.";
  if (n_points != grid.size())
    throw OffGrid(quote(table.file()) + " has the wrong size: " +
                  (n_points > most_counted ? "over " + std::to_string(most_counted)
                                           : std::to_string(n_points)) +
                  (per_row == 1 ? " rows" : " values") + " for a grid of " + size_text(grid) + "." +
                  remedy);
  if (!fault.empty())
    throw OffGrid(fault + remedy +
                  (table.names().empty()
                     ? " Without a header, the first columns are the coordinates. "
                       "A single column of values needs decimal points."
                     : ""));
  for (unsigned a = 0; a < grid.dimension() && !has_axes; ++a)
    note_missing_coordinate(request, quote(table.file()), a);
  return grid_data({request.name, columns.complex, std::move(values)});
}

bool may_be_matrix(const CsvTable &table, const DataRequest &request)
{
  const std::size_t n_columns = table.n_columns();
  return table.names().empty() && table.labels().empty() &&
         request.use != DataRequest::Use::series && request.column.empty() &&
         n_columns != request.grid.dimension() + 1 &&
         (n_columns == request.grid.axis(0).points || n_columns > request.grid.dimension() + 1);
}

void require_lines_along_x(const CsvTable &table, const Grid &grid)
{
  const std::string n_columns = std::to_string(table.n_columns());
  if (table.n_columns() != grid.axis(0).points)
    throw OffGrid(quote(table.file()) + " has no header and " + n_columns +
                  " columns, which is the wrong size for a grid of " + size_text(grid) +
                  ". If they are coordinates and values, pick a column by writing ':" + n_columns +
                  "' after the file's name.");
}

void warn_of_unnamed_coordinates(const CsvTable &table, const DataColumns &columns,
                                 const DataRequest &request)
{
  std::size_t n_others = table.n_columns() - (columns.imaginary ? 2 : 1);
  for (std::size_t k = 0; k < std::min(table.names().size(), most_indices); ++k)
    n_others -=
      k != columns.values[0] && is_index(table, k, request) && table.counts_rows(k) ? 1 : 0;
  if (columns.axes.empty() && n_others > 0)
    request.warn(quote(table.file()) +
                 " has no column 'x', so its rows are taken in the grid's order, with x running "
                 "fastest. If other columns are coordinates, name them x, y and z.");
}

Expr read_rows_of_one_time(CsvTable &table, const DataColumns &columns, const DataRequest &request)
{
  if (!columns.time_of_field || !request.selection.time)
    throw InputError("To pick a time of " + quote(table.file()) +
                     ", give it a column 't', and write ':at t=' with one of its values.");
  if (Expr field = read_whole_columns(table, columns, request))
    return field;
  throw InputError(quote(table.file()) +
                   " has no rows at t = " + exact_text(*request.selection.time) +
                   ", or not one for each combination of their coordinates.");
}
} // namespace

Complex value_in_row(CsvTable &table, const DataColumns &columns, std::size_t k)
{
  if (columns.imaginary)
    return {table.real(columns.values[k]), table.real(*columns.imaginary)};
  return columns.complex ? table.number(columns.values[k]) : table.real(columns.values[k]);
}

DataColumns matrix_columns(const CsvTable &table, std::size_t first)
{
  DataColumns columns;
  for (std::size_t k = first; k < table.n_columns(); ++k)
    columns.values.push_back(k);
  columns.complex = table.is_complex(first);
  return columns;
}

Expr read_csv_data(LineReader &lines, DataRequest request)
{
  const NameTest is_expected = [asked = request](const std::string &name)
  { return is_expected_column(name, asked); };
  CsvTable table(lines, is_expected);
  if (table.names().empty() && request.use == DataRequest::Use::none && table.n_columns() == 2)
    request.use = DataRequest::Use::series;
  if (!request.selection.axes.empty() && !table.names().empty())
    throw InputError(quote(table.file()) + " has named columns, but ':axes=' is for a matrix.");
  if (!request.selection.axes.empty() ||
      (!table.labels().empty() && request.use != DataRequest::Use::series &&
       request.column.empty() && request.grid.dimension() == 2))
    return read_whole_matrix(table, request);

  const bool is_matrix = may_be_matrix(table, request) && !request.selection.picks_time();
  const DataColumns columns = is_matrix ? matrix_columns(table) : columns_of(table, request);
  if (request.selection.picks_time())
    return read_rows_of_one_time(table, columns, request);
  if (columns.time)
    return read_csv_series(table, columns, request);
  if (!is_matrix)
  {
    warn_of_unnamed_coordinates(table, columns, request);
    report_units(request, table.file(), "", table.unit(columns.values[0]));
  }
  // A field on the grid is read row by row, so that no rank holds all of it.
  try
  {
    if (is_matrix)
      require_lines_along_x(table, request.grid);
    return read_on_grid(table, columns, request);
  }
  catch (const OffGrid &)
  {
    if (std::optional<LineReader> again = lines.rewound())
      if (CsvTable whole(*again, is_expected);
          Expr field = is_matrix ? read_whole_matrix(whole, request)
                                 : read_whole_columns(whole, columns, request))
        return field;
    throw;
  }
}
} // namespace tgm
