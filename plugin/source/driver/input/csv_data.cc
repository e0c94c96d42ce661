#include "base/text.h"
#include "driver/input/csv_table.h"
#include "driver/input/data_file.h"

#include <tgm/exceptions.h>

#include <algorithm>

namespace tgm
{
namespace
{
bool is_complex(const CsvTable &table, std::size_t column)
{
  return table.cell(column).find('j') != std::string_view::npos;
}

// The first columns are the time or the coordinates, and the others go by their numbers.
std::vector<std::string> names_without_header(std::size_t n_columns, const DataRequest &request)
{
  std::vector<std::string> names(n_columns);
  for (std::size_t k = 0; k < n_columns; ++k)
    names[k] = std::to_string(k + 1);
  const unsigned dimension = request.grid.dimension();
  if (request.use == DataRequest::Use::series)
    names[0] = "t";
  else if (n_columns > dimension)
    for (unsigned a = 0; a < dimension; ++a)
      names[a] = "xyz"[a];
  return names;
}

Expr read_series(CsvTable &table, const DataColumns &columns, const DataRequest &request,
                 const std::string &file)
{
  const bool in_one_cell = !columns.imaginary && is_complex(table, columns.real);
  std::vector<double> times;
  std::vector<double> reals;
  std::vector<double> imaginaries;
  do
  {
    if (times.size() == most_samples)
      throw InputError(quote(file) + " has more samples than the limit of " +
                       std::to_string(most_samples) + ".");
    times.push_back(table.real(*columns.time));
    const Complex value = in_one_cell ? table.number(columns.real) : table.real(columns.real);
    reals.push_back(value.real());
    if (in_one_cell || columns.imaginary)
      imaginaries.push_back(in_one_cell ? value.imag() : table.real(*columns.imaginary));
  } while (table.next_row());
  if (table.names().empty() && !std::is_sorted(times.begin(), times.end()) &&
      !std::is_sorted(times.rbegin(), times.rend()))
    throw InputError(quote(file) + " has no header, and its first column is not in the order of "
                                   "times. Name the columns, as in 't,value'.");
  return make_series(request, file, std::move(times), std::move(reals), std::move(imaginaries));
}

// Keeps this rank's part of a field whose points come in any order.
class FieldReader
{
public:
  FieldReader(CsvTable &table, const DataRequest &request, const std::string &file, bool complex)
    : table(table), request(request), grid(request.grid),
      file(file), data{request.name, complex, {}}
  {
    data.values.resize(request.n_points * (complex ? 2 : 1));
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
      throw InputError(quote(file) + " has the wrong size: " +
                       (n_points > most_counted ? "over " + std::to_string(most_counted)
                                                : std::to_string(n_points)) +
                       (per_row == 1 ? " rows" : " values") + " for a grid of " + size_text(grid) +
                       "." + size_hint(grid, n_points));
    if (!misplaced.empty())
      throw InputError(misplaced + (table.names().empty()
                                      ? " Without a header, the first columns are the coordinates. "
                                        "A single column of values needs decimal points."
                                      : ""));
    return grid_data(std::move(data));
  }

  std::size_t locate(const std::vector<std::size_t> &axes)
  {
    std::size_t point = 0;
    for (std::size_t a = axes.size(); a-- > 0;)
    {
      const Axis &axis = grid.axis(a);
      const double coordinate = table.real(axes[a]);
      const double nearest = std::round((coordinate - axis.lower) / axis.spacing());
      const auto index =
        static_cast<std::size_t>(nearest > 0 ? std::min<double>(nearest, axis.points - 1) : 0);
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
    if (point < request.first_point || (point -= request.first_point) >= request.n_points)
      return;
    data.values[data.complex ? 2 * point : point] = value.real();
    if (data.complex)
      data.values[2 * point + 1] = value.imag();
  }

  CsvTable &table;
  const DataRequest &request;
  const Grid &grid;
  const std::string &file;
  GridData data;
  std::vector<bool> seen;
  std::string misplaced;
};
} // namespace

Expr read_csv_data(LineReader &lines, const DataRequest &asked)
{
  CsvTable table(lines, [&](const std::string &name) { return is_expected_column(name, asked); });
  const std::string &file = lines.name();
  const std::size_t n_columns = table.n_columns();
  const bool has_header = !table.names().empty();
  DataRequest request = asked;
  if (!has_header && request.use == DataRequest::Use::none && n_columns == 2)
    request.use = DataRequest::Use::series;
  if (!has_header && request.use != DataRequest::Use::series && request.column.empty() &&
      n_columns == request.grid.axis(0).points && n_columns != request.grid.dimension() + 1)
    return FieldReader(table, request, file, is_complex(table, 0)).read_matrix();
  if (!has_header && request.column.empty() && n_columns > request.grid.dimension() + 1 &&
      request.use != DataRequest::Use::series)
    throw InputError(quote(file) + " has no header and " + std::to_string(n_columns) +
                     " columns, which is the wrong size for a grid of " + size_text(request.grid) +
                     ". If they are coordinates and values, pick a column by writing ':" +
                     std::to_string(n_columns) + "' after the file's name.");

  const DataColumns columns = choose_columns(
    has_header ? table.names() : names_without_header(n_columns, request), request, file);
  if (columns.time)
    return read_series(table, columns, request, file);
  if (columns.axes.empty() && n_columns > (columns.imaginary ? 2U : 1U))
    request.warn(quote(file) +
                 " has no column 'x', so its rows are taken in the grid's order, with x running "
                 "fastest. If other columns are coordinates, name them x, y and z.");
  return FieldReader(table, request, file, columns.imaginary || is_complex(table, columns.real))
    .read_columns(columns);
}
} // namespace tgm
