#include "base/text.h"
#include "data/csv_data.h"

#include <tgm/exceptions.h>

#include <algorithm>
#include <map>
#include <utility>

namespace tgm
{
namespace
{
// The values of a table, in the order of its cells.
struct Values
{
  bool complex;
  std::vector<double> reals;
  std::vector<double> imaginaries;

  void add(Complex value)
  {
    reals.push_back(value.real());
    if (complex)
      imaginaries.push_back(value.imag());
  }

  void add(CsvTable &table, std::size_t column)
  {
    add(complex ? table.number(column) : table.real(column));
  }
};

void limit_cells(std::size_t n_cells, const CsvTable &table)
{
  if (n_cells > most_held_cells)
    throw InputError(quote(table.file()) +
                     " is not on the grid, and has more numbers than the "
                     "limit of " +
                     std::to_string(most_held_cells) + " for such a table.");
}

// The distinct values of one coordinate.
class Ticks
{
public:
  void add(double value, std::string_view cell)
  {
    if (const auto [entry, is_new] = rounding.try_emplace(value); is_new)
      entry->second = last_digit(cell);
    given.push_back(value);
  }

  // Values that differ only by rounding count as one.
  StoredArray settle(const CsvTable &table, const std::string &unit)
  {
    const double size =
      std::max(std::abs(rounding.begin()->first), std::abs(rounding.rbegin()->first));
    std::vector<double> digits;
    for (const auto &[value, digit] : rounding)
      if (distinct.empty() || value - distinct.back() > 1e-12 * size)
      {
        distinct.push_back(value);
        digits.push_back(digit);
      }
    StoredArray array = array_in_memory(quote(table.file()), {distinct.size()}, distinct);
    array.rounding = std::move(digits);
    array.unit = unit;
    return array;
  }

  // Whether they are in order, and some inside stand twice. They then replace the coordinates.
  bool adopt_interfaces(StoredArray &coordinates) const
  {
    const std::size_t n = given.size();
    if (distinct.size() == n || !is_monotonic(given) || given[0] == given[1] ||
        given[n - 2] == given[n - 1])
      return false;
    const std::string unit = coordinates.unit;
    coordinates = array_in_memory(coordinates.label, {n}, given);
    coordinates.unit = unit;
    return true;
  }

  std::size_t index_in_row(std::size_t row) const
  {
    return std::upper_bound(distinct.begin(), distinct.end(), given[row]) - distinct.begin() - 1;
  }

private:
  std::map<double, double> rounding;
  std::vector<double> given;
  std::vector<double> distinct;
};

Expr fit(const CsvTable &table, const Extents &shape, Values values,
         std::vector<Dimension> dimensions, const DataRequest &request)
{
  StoredArray array = array_in_memory(quote(table.file()), shape, std::move(values.reals),
                                      std::move(values.imaginaries));
  array.dimensions = std::move(dimensions);
  return read_array_field({selected(array, nullptr, request)},
                          {table.file(), ArrayFile::Origin::table_or_hdf5, {}, {}}, {}, request);
}

// The grid's shape with n points, where axes without walls may have their upper end too.
std::optional<Extents> closed_shape(const Grid &grid, std::size_t n, std::size_t line_length = 0)
{
  std::vector<Extents> fitting;
  for (unsigned closed = 0; closed < 1U << grid.dimension(); ++closed)
  {
    Extents shape;
    for (unsigned a = grid.dimension(); a-- > 0;)
      shape.push_back(grid.axis(a).points + (grid.axis(a).has_walls() ? 0 : closed >> a & 1U));
    if (size_of(shape) == n && (line_length == 0 || shape.back() == line_length) &&
        std::count(fitting.begin(), fitting.end(), shape) == 0)
      fitting.push_back(shape);
  }
  return fitting.size() == 1 ? std::optional(fitting[0]) : std::nullopt;
}

// Its first line and its first column hold coordinates.
Expr read_labelled_matrix(CsvTable &table, const DataRequest &request)
{
  const std::vector<std::string> &labels = table.labels();
  std::array<std::vector<double>, 2> ticks;
  std::array<std::vector<double>, 2> digits;
  for (std::size_t k = 1; k < labels.size(); ++k)
  {
    ticks[1].push_back(as_number(labels[k]).value_or(0).real());
    digits[1].push_back(last_digit(labels[k]));
  }
  Values values{table.is_complex(1), {}, {}};
  do
  {
    ticks[0].push_back(table.real(0));
    digits[0].push_back(last_digit(table.cell(0)));
    for (std::size_t column = 1; column < table.n_columns(); ++column)
      values.add(table, column);
    limit_cells(values.reals.size(), table);
  } while (table.next_row());
  std::vector<Dimension> dimensions;
  for (const std::size_t d : {0, 1})
  {
    StoredArray coordinates = array_in_memory(quote(table.file()), {ticks[d].size()}, ticks[d]);
    coordinates.rounding = digits[d];
    dimensions.push_back({"", (fold(labels[0]) == "x" ? "xy" : "yx")[d],
                          std::make_shared<const StoredArray>(std::move(coordinates))});
  }
  return fit(table, {ticks[0].size(), table.n_columns() - 1}, std::move(values), dimensions,
             request);
}
} // namespace

std::optional<Expr> read_whole_columns(CsvTable &table, const DataColumns &columns,
                                       DataRequest request)
{
  Values values{columns.imaginary || table.is_complex(columns.real), {}, {}};
  std::vector<Ticks> ticks(columns.axes.size());
  const std::optional<double> time = std::exchange(request.selection, {}).time;
  do
  {
    if (time && columns.time_of_field && !is_same_time(table.real(*columns.time_of_field), *time))
      continue;
    for (std::size_t a = 0; a < ticks.size(); ++a)
      ticks[a].add(table.real(columns.axes[a]), table.cell(columns.axes[a]));
    if (columns.imaginary)
      values.add({table.real(columns.real), table.real(*columns.imaginary)});
    else
      values.add(table, columns.real);
    limit_cells(values.reals.size() * (ticks.size() + 1), table);
  } while (table.next_row());
  const std::size_t n = values.reals.size();
  if (n == 0)
    return {};
  if (ticks.empty())
  {
    const std::optional<Extents> shape = closed_shape(request.grid, n);
    return shape ? std::optional(fit(table, *shape, std::move(values), {}, request)) : std::nullopt;
  }

  Extents shape;
  std::vector<Dimension> dimensions;
  for (std::size_t a = ticks.size(); a-- > 0;)
  {
    const auto coordinates =
      std::make_shared<StoredArray>(ticks[a].settle(table, table.unit(columns.axes[a])));
    if (ticks.size() == 1 && ticks[0].adopt_interfaces(*coordinates))
      return fit(table, {n}, std::move(values), {{"", 'x', coordinates}}, request);
    shape.push_back(coordinates->shape[0]);
    dimensions.push_back({"", "xyz"[a], coordinates});
  }
  if (size_of(shape) != n || n == 1)
    return {};
  Values sorted = values;
  std::vector<bool> seen(n);
  for (std::size_t row = 0; row < n; ++row)
  {
    std::size_t point = 0;
    for (std::size_t d = 0; d < shape.size(); ++d)
      point = point * shape[d] + ticks[shape.size() - 1 - d].index_in_row(row);
    if (seen[point])
      return {};
    seen[point] = true;
    sorted.reals[point] = values.reals[row];
    if (values.complex)
      sorted.imaginaries[point] = values.imaginaries[row];
  }
  return fit(table, shape, std::move(sorted), dimensions, request);
}

std::optional<Expr> read_whole_matrix(CsvTable &table, const DataRequest &request)
{
  if (!table.labels().empty())
    return read_labelled_matrix(table, request);
  const Grid &grid = request.grid;
  const std::size_t width = table.n_columns();
  // pandas numbers the columns in a line of its own.
  bool numbered = width > 2;
  for (std::size_t column = 0; column < width; ++column)
    numbered = numbered && table.cell(column) == std::to_string(column);
  if (numbered && !table.next_row())
    return {};
  Values values{table.is_complex(0), {}, {}};
  do
  {
    for (std::size_t column = 0; column < width; ++column)
      values.add(table, column);
    limit_cells(values.reals.size(), table);
  } while ((values.reals.size() <= 8 * grid.size() || request.selection.picks_time()) &&
           table.next_row());
  const std::size_t n = values.reals.size();
  if (!request.selection.axes.empty())
    return fit(table, {n / width, width}, std::move(values), {}, request);
  std::optional<Extents> shape = closed_shape(grid, n, width);
  if (!shape && grid.dimension() == 2)
    shape = closed_shape(Grid({grid.axis(1), grid.axis(0)}), n, width);
  return shape ? std::optional(fit(table, *shape, std::move(values), {}, request)) : std::nullopt;
}
} // namespace tgm
