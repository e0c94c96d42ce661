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

// Those of indices are empty, unless the values have no other column.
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
  return choose_columns(names, request, table.file(), units);
}

constexpr const char *resampling_needs =
  " To be resampled, a table needs one row for each combination of its coordinates.";

// Keeps this rank's part of a field whose points come in any order.
class FieldReader
{
public:
  FieldReader(CsvTable &table, const DataRequest &request, bool complex)
    : table(table), request(request), slab(request.grid, request.ranks), grid(request.grid),
      file(table.file()), data{request.name, complex, {}}
  {
    data.values.resize(slab.size() * (complex ? 2 : 1));
  }

  Expr read_columns(const DataColumns &columns)
  {
    seen.resize(columns.axes.empty() ? 0 : grid.size());
    return read(1,
                [&](std::size_t row)
                {
                  const std::size_t point = columns.axes.empty() ? row : locate(columns.axes);
                  store(point, columns.imaginary
                                 ? Complex{table.real(columns.real), table.real(*columns.imaginary)}
                                 : value(columns.real));
                });
  }

  // Each row is a line of the grid along x.
  Expr read_matrix()
  {
    return read(table.n_columns(),
                [&](std::size_t first)
                {
                  for (std::size_t i = 0; i < table.n_columns(); ++i)
                    store(first + i, value(i));
                });
  }

private:
  template <typename ReadRow>
  Expr read(std::size_t per_row, const ReadRow &read_row)
  {
    // A wrong size explains wrong coordinates, so the rows are counted to the end.
    const std::size_t most_counted = grid.size() + 1'000'000;
    std::size_t n_points = 0;
    do
    {
      if (misplaced.empty() && n_points < grid.size())
        read_row(n_points);
      n_points += per_row;
    } while (n_points <= most_counted && table.next_row());
    if (n_points != grid.size())
      throw OffGrid(
        quote(file) + " has the wrong size: " +
        (n_points > most_counted ? "over " + std::to_string(most_counted)
                                 : std::to_string(n_points)) +
        (per_row == 1 ? " rows" : " values") + " for a grid of " + size_text(grid) + "." +
        (seen.empty() ? " To have it resampled, give it columns of coordinates, named x, y and z."
                      : resampling_needs));
    if (!misplaced.empty())
      throw OffGrid(misplaced + resampling_needs +
                    (table.names().empty()
                       ? " Without a header, the first columns are the coordinates. "
                         "A single column of values needs decimal points."
                       : ""));
    for (unsigned a = 0; a < grid.dimension() && seen.empty(); ++a)
      note_missing_coordinate(request, quote(file), a);
    return grid_data(std::move(data));
  }

  std::size_t locate(const std::vector<std::size_t> &axes)
  {
    std::size_t point = 0;
    for (std::size_t a = axes.size(); a-- > 0;)
    {
      const Axis &axis = grid.axis(a);
      const double coordinate = table.real(axes[a]);
      const std::size_t index = nearest_point(axis, coordinate);
      if (!is_at(axis, index, coordinate) &&
          !is_at(axis, index, coordinate, last_digit(table.cell(axes[a]))))
        misplaced = table.place() + ": The coordinate " + "xyz"[a] + " = " +
                    exact_text(coordinate) + " is not on the grid, whose nearest point has " +
                    exact_text(axis.coordinate(index)) + ".";
      point = point * axis.points + index;
    }
    if (misplaced.empty() && seen[point])
      misplaced = table.place() + ": An earlier row has the same coordinates.";
    seen[point] = true;
    return point;
  }

  Complex value(std::size_t column)
  {
    return data.complex ? table.number(column) : table.real(column);
  }

  void store(std::size_t point, Complex value)
  {
    if (point < slab.first_point() || (point -= slab.first_point()) >= slab.size())
      return;
    data.values[data.complex ? 2 * point : point] = value.real();
    if (data.complex)
      data.values[2 * point + 1] = value.imag();
  }

  CsvTable &table;
  const DataRequest &request;
  Slab slab;
  const Grid &grid;
  const std::string &file;
  GridData data;
  std::vector<bool> seen;
  std::string misplaced;
};

bool may_be_matrix(const CsvTable &table, const DataRequest &request)
{
  const std::size_t n_columns = table.n_columns();
  return table.names().empty() && table.labels().empty() &&
         request.use != DataRequest::Use::series && request.column.empty() &&
         n_columns != request.grid.dimension() + 1 &&
         (n_columns == request.grid.axis(0).points || n_columns > request.grid.dimension() + 1);
}

Expr read_matrix(CsvTable &table, const DataRequest &request)
{
  const std::string n_columns = std::to_string(table.n_columns());
  if (table.n_columns() != request.grid.axis(0).points)
    throw OffGrid(quote(table.file()) + " has no header and " + n_columns +
                  " columns, which is the wrong size for a grid of " + size_text(request.grid) +
                  ". If they are coordinates and values, pick a column by writing ':" + n_columns +
                  "' after the file's name.");
  return FieldReader(table, request, table.is_complex(0)).read_matrix();
}

void warn_of_unnamed_coordinates(const CsvTable &table, const DataColumns &columns,
                                 const DataRequest &request)
{
  std::size_t n_others = table.n_columns() - (columns.imaginary ? 2 : 1);
  for (std::size_t k = 0; k < std::min(table.names().size(), most_indices); ++k)
    n_others -= k != columns.real && is_index(table, k, request) && table.counts_rows(k) ? 1 : 0;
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
  if (const std::optional<Expr> field = read_whole_columns(table, columns, request))
    return *field;
  throw InputError(quote(table.file()) +
                   " has no rows at t = " + exact_text(*request.selection.time) +
                   ", or not one for each combination of their coordinates.");
}
} // namespace

Expr read_csv_data(LineReader &lines, const DataRequest &asked)
{
  const NameTest is_expected = [&](const std::string &name)
  { return is_expected_column(name, asked); };
  CsvTable table(lines, is_expected);
  DataRequest request = asked;
  if (table.names().empty() && request.use == DataRequest::Use::none && table.n_columns() == 2)
    request.use = DataRequest::Use::series;

  // A field on the grid is read row by row, so that no rank holds all of it.
  const auto read_field = [&](const auto &row_by_row, const auto &whole) -> Expr
  {
    try
    {
      return row_by_row();
    }
    catch (const OffGrid &)
    {
      if (std::optional<LineReader> again = lines.rewound())
        if (CsvTable second(*again, is_expected); const std::optional<Expr> field = whole(second))
          return *field;
      throw;
    }
  };
  if (!request.selection.axes.empty() && !table.names().empty())
    throw InputError(quote(table.file()) + " has named columns, but ':axes=' is for a matrix.");
  if (!request.selection.axes.empty())
    if (const std::optional<Expr> field = read_whole_matrix(table, request))
      return *field;
  if (!table.labels().empty() && request.use != DataRequest::Use::series &&
      request.column.empty() && request.grid.dimension() == 2)
    if (const std::optional<Expr> field = read_whole_matrix(table, request))
      return *field;
  if (may_be_matrix(table, request) && !request.selection.picks_time())
    return read_field([&] { return read_matrix(table, request); },
                      [&](CsvTable &again) { return read_whole_matrix(again, request); });

  const DataColumns columns = columns_of(table, request);
  if (request.selection.picks_time())
    return read_rows_of_one_time(table, columns, request);
  if (columns.time)
    return read_csv_series(table, columns, request);
  warn_of_unnamed_coordinates(table, columns, request);
  report_units(request, table.file(), "", table.unit(columns.real));
  const bool complex = columns.imaginary || table.is_complex(columns.real);
  return read_field([&] { return FieldReader(table, request, complex).read_columns(columns); },
                    [&](CsvTable &again) { return read_whole_columns(again, columns, request); });
}
} // namespace tgm
