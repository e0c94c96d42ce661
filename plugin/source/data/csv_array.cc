#include "base/text.h"
#include "data/axis_fit.h"
#include "data/csv_data.h"

#include <tgm/exceptions.h>

#include <algorithm>
#include <map>
#include <utility>

namespace tgm
{
namespace
{
constexpr std::size_t most_held_cells = 40'000'000;

// The values of a table, in the order of its cells.
struct Values
{
  std::vector<double> reals;
  std::vector<double> imaginaries; // none, or one each

  void add_row(CsvTable &table, const DataColumns &columns)
  {
    for (std::size_t k = 0; k < columns.values.size(); ++k)
    {
      const Complex value = value_in_row(table, columns, k);
      reals.push_back(value.real());
      if (columns.complex)
        imaginaries.push_back(value.imag());
    }
    if (reals.size() * (columns.axes.size() + 1) > most_held_cells)
      throw InputError(quote(table.file()) +
                       " is not on the grid, and has more numbers than the limit of " +
                       std::to_string(most_held_cells) + " for such a table.");
  }
};

// Coordinates in a table, each with the place value of its last digit if that is of use.
Dimension dimension_of(const CsvTable &table, char role, const Coordinates &coordinates)
{
  StoredArray array =
    array_in_memory(quote(table.file()), {coordinates.values.size()}, coordinates.values);
  array.rounding = coordinates.rounding;
  array.unit = coordinates.unit;
  return {"", role, std::make_shared<const StoredArray>(std::move(array))};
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
  Coordinates settle(const std::string &unit)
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
    return {distinct, digits, unit};
  }

  // Whether they are in order, and some inside stand twice.
  bool have_interfaces() const
  {
    const std::size_t n = given.size();
    return distinct.size() < n && is_monotonic(given) && given[0] != given[1] &&
           given[n - 2] != given[n - 1];
  }

  std::size_t index_in_row(std::size_t row) const
  {
    return std::upper_bound(distinct.begin(), distinct.end(), given[row]) - distinct.begin() - 1;
  }

  std::vector<double> given;

private:
  std::map<double, double> rounding;
  std::vector<double> distinct;
};

// Null if there is no shape.
Expr fit(const CsvTable &table, const Extents &shape, Values values,
         std::vector<Dimension> dimensions, const DataRequest &request)
{
  if (shape.empty())
    return nullptr;
  StoredArray array = array_in_memory(quote(table.file()), shape, std::move(values.reals),
                                      std::move(values.imaginaries));
  array.dimensions = std::move(dimensions);
  return read_array_field({selected(array, nullptr, request)},
                          {table.file(), ArrayFile::Origin::table_or_hdf5, {}, {}}, {}, request);
}

// The grid's shape with n points, where axes without walls may have their upper end too. None,
// unless there is just one.
Extents closed_shape(const Grid &grid, std::size_t n, std::size_t line_length = 0)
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
  return fitting.size() == 1 ? fitting[0] : Extents();
}

// Its first line and its first column hold coordinates.
Expr read_labelled_matrix(CsvTable &table, const DataRequest &request)
{
  const std::vector<std::string> &labels = table.labels();
  Coordinates across;
  for (std::size_t k = 1; k < labels.size(); ++k)
  {
    across.values.push_back(as_number(labels[k]).value_or(0).real());
    across.rounding.push_back(last_digit(labels[k]));
  }
  const DataColumns columns = matrix_columns(table, 1);
  Coordinates down;
  Values values;
  do
  {
    down.values.push_back(table.real(0));
    down.rounding.push_back(last_digit(table.cell(0)));
    values.add_row(table, columns);
  } while (table.next_row());
  const char *roles = fold(labels[0]) == "x" ? "xy" : "yx";
  return fit(table, {down.values.size(), across.values.size()}, std::move(values),
             {dimension_of(table, roles[0], down), dimension_of(table, roles[1], across)}, request);
}
} // namespace

Expr read_whole_columns(CsvTable &table, const DataColumns &columns, DataRequest request)
{
  Values values;
  std::vector<Ticks> ticks(columns.axes.size());
  const std::optional<double> time = std::exchange(request.selection, {}).time;
  do
  {
    if (time && columns.time_of_field && !is_same_time(table.real(*columns.time_of_field), *time))
      continue;
    for (std::size_t a = 0; a < ticks.size(); ++a)
      ticks[a].add(table.real(columns.axes[a]), table.cell(columns.axes[a]));
    values.add_row(table, columns);
  } while (table.next_row());
  const std::size_t n = values.reals.size();
  if (n == 0)
    return {};
  if (ticks.empty())
    return fit(table, closed_shape(request.grid, n), std::move(values), {}, request);

  Extents shape;
  std::vector<Dimension> dimensions;
  for (std::size_t a = ticks.size(); a-- > 0;)
  {
    const Coordinates coordinates = ticks[a].settle(table.unit(columns.axes[a]));
    if (ticks.size() == 1 && ticks[0].have_interfaces())
      return fit(table, {n}, std::move(values),
                 {dimension_of(table, 'x', {ticks[0].given, {}, coordinates.unit})}, request);
    shape.push_back(coordinates.values.size());
    dimensions.push_back(dimension_of(table, "xyz"[a], coordinates));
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
    if (columns.complex)
      sorted.imaginaries[point] = values.imaginaries[row];
  }
  return fit(table, shape, std::move(sorted), dimensions, request);
}

Expr read_whole_matrix(CsvTable &table, const DataRequest &request)
{
  if (!table.labels().empty())
    return read_labelled_matrix(table, request);
  const Grid &grid = request.grid;
  const std::size_t width = table.n_columns();
  // pandas numbers the columns in a line of its own.
  bool numbered = width > 2;
  for (std::size_t column = 0; column < width; ++column)
    numbered = numbered && table.cell(column) == std::to_string(column);
  if (numbered)
    table.next_row();
  const DataColumns columns = matrix_columns(table);
  Values values;
  do
    values.add_row(table, columns);
  while ((values.reals.size() <= 8 * grid.size() || request.selection.picks_time()) &&
         table.next_row());
  const std::size_t n = values.reals.size();
  Extents shape =
    request.selection.axes.empty() ? closed_shape(grid, n, width) : Extents{n / width, width};
  if (shape.empty() && grid.dimension() == 2)
    shape = closed_shape(Grid({grid.axis(1), grid.axis(0)}), n, width);
  return fit(table, shape, std::move(values), {}, request);
}
} // namespace tgm
