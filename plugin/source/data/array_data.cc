#include "base/text.h"
#include "data/data_file.h"

#include <tgm/exceptions.h>

#include <algorithm>

namespace tgm
{
namespace
{
void limit_samples(const StoredArray &times, std::size_t n_lists, std::size_t n_samples)
{
  if (n_lists != 1 || n_samples > most_samples)
    throw InputError(times.label + " has the shape " + times.shape_text() +
                     ", but must be one list of times, from 2 to the limit of " +
                     std::to_string(most_samples) + ".");
}

Expr read_series(const StoredArray &times, const std::vector<StoredArray> &parts,
                 const DataRequest &request, const std::string &file)
{
  const Extents list = squeezed(times.shape);
  limit_samples(times, list.size(), size_of(list));
  for (const StoredArray &part : parts)
    if (squeezed(part.shape) != list)
      throw InputError(part.label + " has the wrong size " + part.shape_text() + " for " +
                       std::to_string(list[0]) + " times.");
  std::vector<std::vector<double>> lists = {parts[0].read(parts[0].whole())};
  if (parts.size() > 1 || parts[0].complex)
    lists.push_back(parts.back().read(parts.back().whole(), parts.size() == 1));
  Expr series = make_series(request, file, times.read(times.whole()), std::move(lists));
  report_units(request, file, times.unit, parts[0].unit);
  return series;
}

// Two columns, or two rows: the times and then the values.
std::optional<Expr> read_pairs(const StoredArray &array, const DataRequest &request,
                               const std::string &file)
{
  if (array.shape.size() != 2 || std::count(array.shape.begin(), array.shape.end(), 2) != 1)
    return {};
  limit_samples(array, 1, size_of(array.shape) / 2);
  const std::size_t across = array.shape[0] == 2 ? 0 : 1;
  Box box = array.whole();
  box.count[across] = 1;
  std::vector<double> times = array.read(box);
  if (!is_monotonic(times))
    throw InputError(array.label + " has two lists, but the first is not in the order of times.");
  box.start[across] = 1;
  std::vector<std::vector<double>> lists = {array.read(box)};
  if (array.complex)
    lists.push_back(array.read(box, true));
  return make_series(request, file, std::move(times), std::move(lists));
}

// The coordinates of an array's one dimension, if they are its times.
const StoredArray *attached_times(const StoredArray &array)
{
  if (squeezed(array.shape).size() == 1)
    for (std::size_t d = 0; d < array.dimensions.size(); ++d)
      if (array.shape[d] != 1 && array.dimensions[d].role == 't')
        return array.dimensions[d].coordinates.get();
  return nullptr;
}
} // namespace

Expr read_array_data(const ArrayFile &file, DataRequest request)
{
  request.takes_traces = false; // only tables hold them
  const bool called = request.use == DataRequest::Use::series;
  if (called && file.names.size() == 1 && request.column.empty() && !file.attaches_coordinates)
    if (const auto series = read_pairs(file.open(0), request, file.path))
      return *series;
  const DataColumns columns = file.attaches_coordinates
                                ? choose_values(file.names, request, file.path)
                                : choose_columns(file.names, request, file.path);
  std::vector<StoredArray> parts = {file.open(columns.values[0])};
  if (columns.imaginary)
    parts.push_back(file.open(*columns.imaginary));
  const auto all_times =
    columns.time_of_field ? std::optional(file.open(*columns.time_of_field)) : std::nullopt;
  for (StoredArray &part : parts)
    part = selected(part, all_times ? &*all_times : nullptr, request);
  if (columns.time)
    return read_series(file.open(*columns.time), parts, request, file.path);
  if (const StoredArray *times = attached_times(parts[0]))
    return read_series(*times, parts, request, file.path);
  if (called && file.attaches_coordinates)
    throw InputError(parts[0].label + " is used as a time series, so it needs one dimension, "
                                      "with a variable 'time' along it.");

  const StoredArray &last = parts.back();
  const auto same_name = [](const Dimension &a, const Dimension &b) { return a.name == b.name; };
  if (last.shape != parts[0].shape || last.by_columns != parts[0].by_columns ||
      !std::equal(last.dimensions.begin(), last.dimensions.end(), parts[0].dimensions.begin(),
                  parts[0].dimensions.end(), same_name))
    throw InputError(last.label + " has another size or order than the real part.");
  Expr field = read_array_field(parts, file, columns.axes, request);
  report_units(request, file.path, "", parts[0].unit);
  return field;
}

Expr read_given_array(StoredArray array, const DataRequest &request)
{
  const bool has_names = !array.dimensions.empty();
  const Extents needed = grid_shape(request.grid);
  if (!has_names && request.use != DataRequest::Use::series)
  {
    if (array.shape != needed)
      throw InputError(array.label + " has the shape " + array.shape_text() + ", but a grid of " +
                       size_text(request.grid) + " needs " + tuple_text(needed) + ".");
    for (unsigned a = request.grid.dimension(); a-- > 0;)
      array.dimensions.push_back({{"xyz"[a]}, "xyz"[a], nullptr});
  }
  return read_array_data({request.name,
                          ArrayFile::Origin::netcdf,
                          {"value"},
                          [&](std::size_t /*place*/) { return array; },
                          has_names},
                         request);
}
} // namespace tgm
