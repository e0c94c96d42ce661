#include "python/arrays.h"

#include <pybind11/complex.h>

namespace tgm
{
namespace
{
template <typename Number>
using Contiguous = py::array_t<Number, py::array::c_style | py::array::forcecast>;

std::vector<double> reals_of(const py::handle &array)
{
  const Array<double> values = values_of(array, false);
  return {values.begin(), values.end()};
}
} // namespace

// Before version 2.12, pybind11 takes the size of NumPy 2's numbers for 0. So strides are given.
py::array new_array(const double *values, const Extents &shape, bool complex)
{
  Extents strides(shape.size(), complex ? sizeof(Complex) : sizeof(double));
  for (std::size_t d = shape.size() - 1; d > 0; --d)
    strides[d - 1] = strides[d] * shape[d];
  return {complex ? py::dtype::of<Complex>() : py::dtype::of<double>(), shape, strides, values};
}

py::array field_array(const Array<double> &values, bool complex, const Grid &grid)
{
  if (values.size() != grid.size() * (complex ? 2 : 1))
    throw RunError("Values for Python are not on the run's grid.");
  return new_array(values.data(), grid_shape(grid), complex);
}

Array<double> values_of(const py::handle &array, bool complex)
{
  const auto object = py::reinterpret_borrow<py::object>(array);
  const py::array cast =
    complex ? py::array(Contiguous<Complex>(object)) : py::array(Contiguous<double>(object));
  const auto *first = static_cast<const double *>(cast.data());
  return {first, first + cast.size() * (complex ? 2 : 1)};
}

StoredArray stored_array(const std::string &name, const py::array &values,
                         const py::list &dimensions)
{
  const bool complex = values.dtype().kind() == 'c';
  StoredArray array = array_in_memory(
    "The array " + quote(name), {values.shape(), values.shape() + values.ndim()},
    reals_of(values.attr("real")), complex ? reals_of(values.attr("imag")) : std::vector<double>());
  for (const py::handle &dimension : dimensions)
  {
    const auto [label, coordinates] = dimension.cast<std::pair<std::string, py::object>>();
    array.dimensions.push_back({label, role_of(label), nullptr});
    if (!coordinates.is_none())
      array.dimensions.back().coordinates = std::make_shared<const StoredArray>(array_in_memory(
        "The coordinate " + quote(label), {py::len(coordinates)}, reals_of(coordinates)));
  }
  return array;
}

py::str text_of(const std::string &text)
{
  return py::bytes(text).attr("decode")("utf-8", "backslashreplace");
}

py::dict coordinates_of(const Grid &grid)
{
  py::dict coordinates;
  for (unsigned a = 0; a < grid.dimension(); ++a)
  {
    std::vector<double> points(grid.axis(a).points);
    for (std::size_t k = 0; k < points.size(); ++k)
      points[k] = grid.axis(a).coordinate(k);
    coordinates[py::str(std::string{"xyz"[a]})] = new_array(points.data(), {points.size()});
  }
  return coordinates;
}

py::dict parts_of(const Results &results)
{
  // The points of a mesh form one axis, along which they have all their coordinates.
  const std::vector<Point> &points = results.points;
  const std::optional<Grid> grid =
    points.empty() ? results.grid : Grid(std::vector<Axis>{{points.size()}});
  const py::dict coordinates = results.grid ? coordinates_of(*results.grid) : py::dict();
  for (unsigned a = 0; !points.empty() && a < coordinates.size(); ++a)
  {
    std::vector<double> along(points.size());
    std::transform(points.begin(), points.end(), along.begin(),
                   [a](const Point &point) { return point[a]; });
    coordinates[py::str(std::string{"xyz"[a]})] = new_array(along.data(), {along.size()});
  }
  py::dict frames;
  for (const auto &[stem, frame] : results.frames)
  {
    py::dict columns;
    for (const Column &column : frame.columns)
      columns[text_of(column.name)] = field_array(column.values, column.complex, *grid);
    frames[py::str(stem)] = columns;
  }
  py::dict tables;
  for (const auto &[name, table] : results.tables)
  {
    std::vector<double> numbers;
    for (const Row &row : table.rows)
      numbers.insert(numbers.end(), row.begin(), row.end());
    tables[py::str(name)] = py::make_tuple(
      table.columns, new_array(numbers.data(), {table.rows.size(), table.columns.size()}));
  }
  py::dict runs;
  for (const auto &[number, run] : results.runs)
    runs[py::int_(number)] = parts_of(*run);
  using namespace py::literals;
  return py::dict("coordinates"_a = coordinates, "is_mesh"_a = !points.empty(), "frames"_a = frames,
                  "tables"_a = tables, "summary"_a = summary_text(results.summary),
                  "comparison"_a =
                    results.comparison.empty() ? "" : comparison_csv(results.comparison),
                  "sweep"_a = results.sweep, "runs"_a = runs);
}
} // namespace tgm
