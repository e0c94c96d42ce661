#include "api/arguments.h"

#include "base/text.h"
#include "expression/point_sources.h"
#include "model/walls.h"

#include <algorithm>

namespace tgm
{
void check_size(std::size_t n_values, const Grid &grid)
{
  if (n_values != grid.size())
    throw InputError("There are " + std::to_string(n_values) + " values for " +
                     std::to_string(grid.size()) + " grid points.");
}

void check_samples(const std::string &name, const std::vector<double> &times,
                   const std::vector<double> &values)
{
  const std::string series = "The time series " + quote(name);
  if (times.size() < 2 || times.size() != values.size())
    throw InputError(series + " has " + std::to_string(times.size()) + " times and " +
                     std::to_string(values.size()) +
                     " values. It needs as many of each, and at least 2.");
  if (!all_finite(times.data(), times.size()) || !all_finite(values.data(), values.size()))
    throw InputError(series + " has a sample that is not finite.");
  if (const auto at = std::adjacent_find(times.begin(), times.end(), std::greater_equal<>());
      at != times.end())
    throw InputError(series + " has times that do not increase after " + exact_text(*at) + ".");
}

void check_point_table(const PointSources &table, const Grid &grid)
{
  const std::string subject = "The table " + quote(table.name);
  if (table.places.empty())
    throw InputError(subject + " has no points.");
  for (std::size_t row = 0; row < table.places.size(); ++row)
    for (unsigned a = 0; a < grid.dimension(); ++a)
      if (const double x = table.places[row][a];
          !(x >= grid.axis(a).lower && x <= grid.axis(a).upper))
        throw InputError(subject + " has its point " + std::to_string(row) + " at " + "xyz"[a] +
                         " = " + exact_text(x) + ", outside the box.");
  for (const auto &[name, values] : table.columns)
    if (values.size() != table.places.size() || !all_finite(values.data(), values.size()))
      throw InputError(subject + " needs a finite value of " + quote(name) + " for each of its " +
                       std::to_string(table.places.size()) + " points.");
}

void require_callback(bool given)
{
  if (!given)
    throw InputError("The callback is empty.");
}

void require_real(bool real, const std::string &what)
{
  if (!real)
    throw InputError(what + " is complex, but tgm::Solver's fields are real. Use "
                            "tgm::ComplexSolver.");
}

unsigned checked_row(const Fields &fields, unsigned row)
{
  if (row >= fields.size())
    throw InputError("The equation has no row " + std::to_string(row) + ".");
  return row;
}

unsigned checked_component(const Fields &fields, unsigned field, unsigned time_order)
{
  if (field >= fields.size() || time_order >= fields[field].order)
    throw InputError("The state has no field " + std::to_string(field) + " with time order " +
                     std::to_string(time_order) + ".");
  return fields[field].component + time_order;
}

GridData checked_data(GridData data, const Grid &grid)
{
  check_size(data.values.size() / (data.complex ? 2 : 1), grid);
  if (!all_finite(data.values.data(), data.values.size()))
    throw InputError("Some values of " + quote(data.name) + " are not finite.");
  data.zero_walls = zero_walls(data, grid, {});
  return data;
}

Expr state_data(GridData data)
{
  Array<double> &values = data.values;
  bool is_real = data.complex;
  for (std::size_t k = 1; is_real && k < values.size(); k += 2)
    is_real = values[k] == 0;
  for (std::size_t k = 0; is_real && 2 * k < values.size(); ++k)
    values[k] = values[2 * k];
  values.resize(values.size() / (is_real ? 2 : 1));
  data.complex = data.complex && !is_real;
  return grid_data(std::move(data));
}
} // namespace tgm
