#include "data/stored_array.h"

#include "base/array.h"
#include "base/text.h"

#include <tgm/exceptions.h>

#include <algorithm>
#include <cstdint>
#include <map>
#include <set>

namespace tgm
{
namespace
{
// Of the k-th value in the box.
std::string place_text(const StoredArray &array, const Box &box, std::size_t k)
{
  Extents index = box.start;
  for (std::size_t d = index.size(); d-- > 0; k /= box.count[d])
    index[d] += k % box.count[d];
  std::vector<std::string> names;
  for (const Dimension &dimension : array.dimensions)
    if (!dimension.name.empty())
      names.push_back(quote(dimension.name));
  if (array.by_columns)
    std::reverse(index.begin(), index.end());
  return "index " + tuple_text(index) + (names.empty() ? "" : " of (" + join(names, ", ") + ")") +
         ", counted from 0";
}
} // namespace

void StoredArray::read(const Box &box, bool imaginary, double *values) const
{
  const std::size_t n = size_of(box.count);
  if (n == 0)
    return;
  fetch(box, imaginary, values);
  if (all_finite(values, n))
    return;
  const double *bad = std::find_if(values, values + n, [](double v) { return !std::isfinite(v); });
  throw InputError(label + " holds " + gap + " at " + place_text(*this, box, bad - values) + ".");
}

std::vector<double> StoredArray::read(const Box &box, bool imaginary) const
{
  limit_held_values(size_of(box.count), label);
  std::vector<double> values(size_of(box.count));
  read(box, imaginary, values.data());
  return values;
}

std::string StoredArray::shape_text() const
{
  return tuple_text(by_columns ? Extents(shape.rbegin(), shape.rend()) : shape);
}

void limit_arrays(std::size_t n_arrays, const std::string &path)
{
  if (n_arrays > most_arrays)
    throw InputError(quote(path) + " has more arrays than the limit of " +
                     std::to_string(most_arrays) + ".");
}

void limit_held_values(std::size_t n_values, const std::string &label)
{
  if (n_values > most_held_values)
    throw InputError(
      label + " has more values than the limit of " + std::to_string(most_held_values) +
      " for a rank. An HDF5, NetCDF or NumPy file with exactly the grid's points has no limit.");
}

std::size_t size_of(const Extents &extents)
{
  std::size_t size = 1;
  for (const std::size_t extent : extents)
    size = extent != 0 && size > SIZE_MAX / extent ? SIZE_MAX : size * extent;
  return size;
}

Extents grid_shape(const Grid &grid)
{
  Extents shape;
  for (unsigned a = grid.dimension(); a-- > 0;)
    shape.push_back(grid.axis(a).points);
  return shape;
}

Extents squeezed(Extents shape)
{
  shape.erase(std::remove(shape.begin(), shape.end(), 1), shape.end());
  return shape;
}

std::string tuple_text(const Extents &extents)
{
  std::vector<std::string> numbers;
  numbers.reserve(extents.size());
  for (const std::size_t extent : extents)
    numbers.push_back(std::to_string(extent));
  return "(" + join(numbers, ", ") + ")";
}

char role_of(const std::string &name)
{
  const std::string folded = fold(name);
  static const std::map<char, std::set<std::string>> words = {
    {'x', {"lon", "longitude", "easting", "westeast", "degreeseast", "projectionxcoordinate"}},
    {'y', {"lat", "latitude", "northing", "southnorth", "degreesnorth", "projectionycoordinate"}},
    {'z', {"depth", "height"}},
    {'t', {"time", "times"}}};
  for (const auto &[role, own_words] : words)
    for (std::string form : {"?", "n?", "?c", "dim?", "?dim", "?axis", "grid?"})
      if (own_words.count(folded) > 0 || folded == form.replace(form.find('?'), 1, 1, role))
        return role;
  return '\0';
}

void for_each_run(const Extents &shape, const Box &box,
                  const std::function<void(std::size_t first, std::size_t n)> &visit)
{
  // A run takes in the last dimensions, up to the first that the box does not fill.
  std::size_t n_outer = shape.size();
  std::size_t length = 1;
  for (bool filled = true; filled && n_outer > 0; filled = box.count[n_outer] == shape[n_outer])
    length *= box.count[--n_outer];
  for (std::size_t run = 0, n_runs = size_of(box.count) / length; run < n_runs; ++run)
  {
    std::size_t first = 0;
    for (std::size_t d = shape.size(), stride = 1, rest = run; d-- > 0; stride *= shape[d])
    {
      first += stride * (box.start[d] + (d < n_outer ? rest % box.count[d] : 0));
      rest /= d < n_outer ? box.count[d] : 1;
    }
    visit(first, length);
  }
}

StoredArray array_in_memory(std::string label, const Extents &shape, std::vector<double> reals,
                            std::vector<double> imaginaries)
{
  StoredArray array;
  array.label = std::move(label);
  array.shape = shape;
  array.complex = !imaginaries.empty();
  const auto parts = std::make_shared<const std::pair<std::vector<double>, std::vector<double>>>(
    std::move(reals), std::move(imaginaries));
  array.fetch = [shape, parts](const Box &box, bool imaginary, double *values)
  {
    const double *all = (imaginary ? parts->second : parts->first).data();
    for_each_run(shape, box,
                 [&](std::size_t first, std::size_t n)
                 { values = std::copy_n(all + first, n, values); });
  };
  return array;
}
} // namespace tgm
