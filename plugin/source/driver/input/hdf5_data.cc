#include "base/text.h"
#include "driver/input/data_file.h"
#include "driver/system/hdf5.h"

#include <tgm/exceptions.h>

#include <algorithm>
#include <filesystem>

namespace tgm
{
namespace
{
std::string tuple_text(const Shape &shape)
{
  return "(" + shape_text(shape, ", ") + ")";
}

Shape squeezed(Shape shape)
{
  shape.erase(std::remove(shape.begin(), shape.end(), 1), shape.end());
  return shape;
}

class Dataset
{
public:
  Dataset(hid_t group, const std::string &name, const std::string &file)
    : handle(H5Dopen2(group, name.c_str(), H5P_DEFAULT)), space(H5Dget_space(*handle)),
      label("The dataset " + quote(name) + " of " + quote(file)),
      shape(std::max(H5Sget_simple_extent_ndims(*space), 0))
  {
    H5Sget_simple_extent_dims(*space, shape.data(), nullptr);
    const Hdf5Handle type(H5Dget_type(*handle));
    const H5T_class_t kind = H5Tget_class(*type);
    // As h5py writes NumPy's complex numbers.
    complex = kind == H5T_COMPOUND && H5Tget_member_index(*type, "r") >= 0 &&
              H5Tget_member_index(*type, "i") >= 0;
    if (!complex && kind != H5T_FLOAT && kind != H5T_INTEGER)
      throw InputError(label + " does not hold numbers.");
  }

  // A box in the shape `seen`, which may differ from the dataset's own by extents of 1. The values
  // go to every `stride`-th place.
  void read(const Shape &seen, const Shape &start, const Shape &count, double *values,
            hsize_t stride = 1, bool imaginary = false) const
  {
    hsize_t n = 1;
    for (const hsize_t extent : count)
      n *= extent;
    if (n == 0)
      return;
    Shape own_start(shape.size(), 0);
    Shape own_count(shape.size(), 1);
    for (std::size_t own = 0, k = 0; own < shape.size(); ++own)
      if (shape[own] != 1)
      {
        while (seen[k] == 1)
          ++k;
        own_start[own] = start[k];
        own_count[own] = count[k++];
      }
    if (!shape.empty())
      H5Sselect_hyperslab(*space, H5S_SELECT_SET, own_start.data(), nullptr, own_count.data(),
                          nullptr);
    const Hdf5Handle type(complex ? H5Tcreate(H5T_COMPOUND, sizeof(double))
                                  : H5Tcopy(H5T_NATIVE_DOUBLE));
    if (complex)
      H5Tinsert(*type, imaginary ? "i" : "r", 0, H5T_NATIVE_DOUBLE);
    const Hdf5Handle memory(
      H5Screate_simple(static_cast<int>(std::max<std::size_t>(shape.size(), 1)),
                       shape.empty() ? &n : own_count.data(), nullptr));
    // The library is slow with strides in memory, so a second part passes through a buffer.
    Array<double> buffer(stride == 1 ? 0 : n);
    double *target = stride == 1 ? values : buffer.data();
    if (H5Dread(*handle, *type, *memory, *space, H5P_DEFAULT, target) < 0)
      throw InputError(label +
                       " cannot be read. It is damaged, or needs a filter that is missing.");
    if (!all_finite(target, n))
      throw InputError(label + " holds a value that is not finite.");
    for (std::size_t k = 0; k < buffer.size(); ++k)
      values[k * stride] = buffer[k];
  }

  Hdf5Handle handle;
  Hdf5Handle space;
  std::string label;
  Shape shape;
  bool complex = false;
};

// Coordinates that are shaped like the field are checked along two opposite edges of the grid.
void check_coordinates(const Dataset &dataset, const Grid &grid, unsigned a)
{
  const Axis &axis = grid.axis(a);
  const bool one_line = squeezed(dataset.shape) == squeezed({axis.points});
  const Shape seen = one_line ? Shape{axis.points} : field_shape(grid);
  if (squeezed(dataset.shape) != squeezed(seen))
    throw InputError(dataset.label + " has the wrong size " + tuple_text(dataset.shape) +
                     " for the coordinates of an axis of " + std::to_string(axis.points) +
                     " points.");
  const std::size_t along = one_line ? 0 : grid.dimension() - 1 - a;
  std::vector<double> line(axis.points);
  for (const bool far : {false, true})
  {
    Shape start(seen.size(), 0);
    Shape count(seen.size(), 1);
    for (std::size_t k = 0; k < seen.size(); ++k)
      start[k] = far && k != along ? seen[k] - 1 : 0;
    count[along] = axis.points;
    dataset.read(seen, start, count, line.data());
    for (std::size_t j = 0; j < line.size(); ++j)
      if (!is_at(axis, j, line[j]))
        throw InputError(dataset.label + " has the coordinate " + exact_text(line[j]) +
                         " at index " + std::to_string(j) + ", where the grid has " +
                         exact_text(axis.coordinate(j)) + "." +
                         (one_line ? "" : " Fields are shaped (z, y, x)."));
  }
}

Expr read_field(const std::vector<Dataset> &parts, const DataRequest &request)
{
  const Shape whole = field_shape(request.grid);
  for (const Dataset &part : parts)
    if (squeezed(part.shape) != squeezed(whole))
      throw InputError(part.label + " has the wrong size: its shape is " + tuple_text(part.shape) +
                       ", but a grid of " + size_text(request.grid) + " needs " +
                       tuple_text(whole) + ", with x last." +
                       size_hint(request.grid, H5Sget_simple_extent_npoints(*part.space)));
  const std::size_t layer = request.grid.size() / whole[0];
  Shape start(whole.size(), 0);
  Shape count = whole;
  start[0] = request.first_point / layer;
  count[0] = request.n_points / layer;
  GridData data{request.name, parts.size() > 1 || parts[0].complex, {}};
  const std::size_t width = data.complex ? 2 : 1;
  data.values.resize(width * request.n_points);
  for (std::size_t k = 0; k < width && request.n_points > 0; ++k)
    parts[std::min(k, parts.size() - 1)].read(whole, start, count, &data.values[k], width,
                                              k >= parts.size());
  return grid_data(std::move(data));
}

Expr read_series(const Dataset &times, const std::vector<Dataset> &parts,
                 const DataRequest &request, const std::string &file)
{
  const Shape whole = squeezed(times.shape);
  if (whole.size() != 1 || whole[0] > most_samples)
    throw InputError(times.label + " has the shape " + tuple_text(times.shape) +
                     ", but must be one list of times, from 2 to the limit of " +
                     std::to_string(most_samples) + ".");
  const auto read = [&](const Dataset &dataset, bool imaginary)
  {
    if (squeezed(dataset.shape) != whole)
      throw InputError(dataset.label + " has the wrong size " + tuple_text(dataset.shape) +
                       " for " + std::to_string(whole[0]) + " times.");
    std::vector<double> values(whole[0]);
    dataset.read(whole, {0}, whole, values.data(), 1, imaginary);
    return values;
  };
  return make_series(request, file, read(times, false), read(parts[0], false),
                     parts.size() > 1 || parts[0].complex ? read(parts.back(), parts.size() == 1)
                                                          : std::vector<double>());
}
} // namespace

Expr read_hdf5_data(const std::string &path, const DataRequest &asked)
{
  const Hdf5Handle file = open_hdf5_file(path);
  if (!file)
    throw InputError("Cannot read " + quote(path) + ": The HDF5 file is damaged or cut short.");
  DataRequest request = asked;
  const std::size_t name_start = asked.column.rfind('/') + 1;
  const std::string group_name = "/" + asked.column.substr(0, name_start);
  request.column.erase(0, name_start);
  const Hdf5Handle group(H5Gopen2(*file, group_name.c_str(), H5P_DEFAULT));
  if (!group)
    throw InputError(quote(path) + " has no group " + quote(group_name) + ".");

  const std::vector<std::string> names = dataset_names(*group);
  const DataColumns columns = choose_columns(names, request, path);
  std::vector<Dataset> parts;
  parts.emplace_back(*group, names[columns.real], path);
  if (columns.imaginary)
    parts.emplace_back(*group, names[*columns.imaginary], path);
  if (columns.time)
    return read_series(Dataset(*group, names[*columns.time], path), parts, request, path);
  Expr field = read_field(parts, request);
  for (unsigned a = 0; a < columns.axes.size(); ++a)
    check_coordinates(Dataset(*group, names[columns.axes[a]], path), request.grid, a);
  return field;
}
} // namespace tgm
