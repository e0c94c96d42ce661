#include "base/text.h"
#include "data/data_file.h"

#include <tgm/exceptions.h>

#include <algorithm>
#include <cmath>

namespace tgm
{
namespace
{
// Dimensions of length 1 need no letter.
void name_axes(StoredArray &array, std::string letters)
{
  const bool names_all = letters.size() == array.shape.size();
  if (!names_all && letters.size() != squeezed(array.shape).size())
    throw InputError(array.label + " has the shape " + array.shape_text() + ", but " +
                     quote("axes=" + letters) + " has not one letter for each dimension.");
  if (array.by_columns)
    std::reverse(letters.begin(), letters.end());
  for (std::size_t d = 0, next = 0; d < array.shape.size(); ++d)
    array.dimensions[d].role = names_all || array.shape[d] != 1 ? letters[next++] : '\0';
}

// The one that is named so, or else the only one that is as long as the list of times.
std::size_t time_dimension(const StoredArray &array, const StoredArray *times)
{
  Extents fitting;
  for (std::size_t d = 0; d < array.shape.size(); ++d)
    if (array.dimensions[d].role == 't')
      return d;
    else if (times != nullptr && array.dimensions[d].role == '\0' &&
             array.shape[d] == size_of(times->shape))
      fitting.push_back(d);
  if (fitting.size() != 1)
    throw InputError(array.label + " has the shape " + array.shape_text() +
                     ", which does not show its dimension of time. Name the dimensions in their "
                     "order, as with ':axes=tyx' after the file's name.");
  return fitting[0];
}

std::size_t index_of_time(const StoredArray &array, std::size_t n_times, const StoredArray *times,
                          const Selection &selection)
{
  if (const auto n = static_cast<double>(n_times); selection.index)
  {
    if (*selection.index < -n || *selection.index >= n)
      throw InputError(array.label + " has no index " + exact_text(*selection.index) + " among " +
                       std::to_string(n_times) + " times, which are counted from 0.");
    return static_cast<std::size_t>(*selection.index + (*selection.index < 0 ? n : 0));
  }
  if (times == nullptr || n_times == 0 || size_of(times->shape) != n_times)
    throw InputError(array.label + " comes with no list of its times. Pick one by its place, as "
                                   "with ':at index=0'.");
  const double wanted = selection.time.value_or(0);
  const std::vector<double> all = times->read(times->whole());
  const auto nearest = std::min_element(all.begin(), all.end(),
                                        [&](double a, double b)
                                        { return std::abs(a - wanted) < std::abs(b - wanted); });
  if (!is_same_time(*nearest, wanted))
    throw InputError(array.label + " has no time " + exact_text(wanted) + ". The nearest is " +
                     exact_text(*nearest) + ".");
  return nearest - all.begin();
}
} // namespace

StoredArray selected(StoredArray array, const StoredArray *times, const DataRequest &request)
{
  array.dimensions.resize(array.shape.size());
  if (!request.selection.axes.empty())
    name_axes(array, request.selection.axes);
  if (!request.selection.picks_time())
    return array;
  const std::size_t d = time_dimension(array, times);
  if (array.dimensions[d].coordinates)
    times = array.dimensions[d].coordinates.get();
  const std::size_t index = index_of_time(array, array.shape[d], times, request.selection);
  array.shape[d] = 1;
  array.label += ", at the time that is picked,";
  array.fetch = [=, fetch = std::move(array.fetch)](Box box, bool imaginary, double *values)
  {
    box.start[d] = index;
    fetch(box, imaginary, values);
  };
  return array;
}
} // namespace tgm
