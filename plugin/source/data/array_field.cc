#include "base/text.h"
#include "data/array_layout.h"
#include "data/resampling.h"

#include <tgm/exceptions.h>

#include <algorithm>
#include <utility>

namespace tgm
{
namespace
{
// The samples `wanted` of each axis, counted from its lowest coordinate.
Samples read_samples(const std::vector<StoredArray> &parts, const ArrayLayout &layout,
                     const std::array<Range, 3> &wanted)
{
  const StoredArray &field = parts[0];
  Samples samples{{wanted[0].size, wanted[1].size, wanted[2].size},
                  parts.size() > 1 || field.complex ? 2U : 1U,
                  {},
                  {}};
  samples.values.resize(samples.stride(3));
  if (samples.values.empty())
    return samples;
  Box box = field.whole();
  for (unsigned a = 0; a < 3; ++a)
    if (const auto d = layout[a].dimension)
    {
      box.start[*d] =
        layout[a].fit.descending ? field.shape[*d] - wanted[a].end() : wanted[a].begin;
      box.count[*d] = wanted[a].size;
    }
  // Where the first sample lies in the box, and how far it is to the next along each axis.
  std::ptrdiff_t origin = 0;
  std::array<std::ptrdiff_t, 3> steps{};
  bool in_order = samples.width == 1;
  for (unsigned a = 0; a < 3; ++a)
    if (const auto d = layout[a].dimension)
    {
      const std::size_t step = size_of({box.count.begin() + *d + 1, box.count.end()});
      const bool descending = layout[a].fit.descending;
      steps[a] = (descending ? -1 : 1) * static_cast<std::ptrdiff_t>(step);
      origin += descending ? step * (wanted[a].size - 1) : 0;
      in_order = in_order && !descending && step == samples.stride(a);
    }
  if (in_order)
  {
    field.read(box, false, samples.values.data());
    return samples;
  }
  Array<double> stored(size_of(box.count));
  for (std::size_t part = 0; part < samples.width; ++part)
  {
    parts[std::min(part, parts.size() - 1)].read(box, part >= parts.size(), stored.data());
    std::size_t next = part;
    for (std::size_t z = 0; z < samples.points[2]; ++z)
      for (std::size_t y = 0; y < samples.points[1]; ++y)
        for (std::size_t x = 0; x < samples.points[0]; ++x, next += samples.width)
          samples.values[next] = stored[origin + x * steps[0] + y * steps[1] + z * steps[2]];
  }
  return samples;
}

void drop_closing_point(Samples &samples, unsigned a, const AxisLayout &axis,
                        const StoredArray &field, const DataRequest &request)
{
  const double size = samples.ranks.max(samples.values.empty() ? 0 : std::abs(samples.values[0]));
  const double allowed = 1e-4 * samples.range() + 2e-7 * size;
  const double mismatch = drop_last_point(samples, a);
  if (mismatch <= allowed)
    return;
  const std::string differ =
    std::string(" along ") + "xyz"[a] + " differ by up to " + rounded_text(mismatch, 3) + ".";
  if (axis.coordinates.values.empty())
    throw InputError(field.label + " has the wrong size " + field.shape_text() + " for a grid of " +
                     size_text(request.grid) +
                     ". A periodic axis has no point at its upper corner. One that repeats the "
                     "first would be dropped, but the two ends" +
                     differ);
  request.warn(field.label + " is not periodic: its two ends" + differ +
               " The upper one is dropped. For an axis with two ends, set Grid/Boundary.");
}

void report_other_grid(const ArrayLayout &layout, const StoredArray &field,
                       const DataRequest &request)
{
  // A window of a model has more samples than this. A grid in km on a file in m has fewer.
  constexpr std::ptrdiff_t few_samples = 12;
  std::vector<std::string> changes;
  bool mostly_unused = false;
  for (unsigned a = 0; a < 3; ++a)
  {
    const std::vector<double> &at = layout[a].coordinates.values;
    const std::string &unit = layout[a].coordinates.unit;
    const Axis &axis = request.grid.axis(a);
    if (at.empty())
      note_missing_coordinate(request, field.label, a);
    if (at.empty() || (layout[a].fit.positions.empty() && at.size() <= axis.points + 1))
      continue;
    changes.push_back(
      std::to_string(at.size()) + " points with " + range_text("xyz"[a], at[0], at.back()) +
      (unit.empty() ? "" : " in " + quote(unit)) + ", to " + std::to_string(axis.points) +
      " with " + range_text("xyz"[a], axis.lower, axis.upper));
    if (layout[a].fit.layered)
      changes.back() += ", by straight lines with a jump where a coordinate repeats";
    const auto is_inside = [&](double c) { return axis.lower <= c && c <= axis.upper; };
    if (std::abs(at.back() - at[0]) > 1.5 * (axis.upper - axis.lower) &&
        !layout[a].fit.positions.empty() &&
        std::count_if(at.begin(), at.end(), is_inside) < few_samples)
      mostly_unused = true;
  }
  const std::string change =
    field.label + " is resampled from " + join(changes, "; and from ") + ".";
  if (mostly_unused)
    request.warn(change +
                 " The grid spans only a few of its samples. If the file has other units than "
                 "the grid, convert its coordinates.");
  else if (!changes.empty())
    request.note(change);
}

// The axis of which a rank's share is one stretch of the file.
unsigned slowest_axis(const ArrayLayout &layout, unsigned last)
{
  unsigned slowest = last;
  for (unsigned a = 0; a < last; ++a)
    if (layout[a].dimension.value_or(most_dimensions) <
        layout[slowest].dimension.value_or(most_dimensions))
      slowest = a;
  return slowest;
}

// The axes take the grid's points one after the other.
void limit_resampling(Extents held, const StoredArray &field, const Grid &grid, int n_ranks)
{
  for (unsigned a = 0; a < grid.dimension(); ++a)
  {
    limit_held_values(size_of(held) / n_ranks, field.label);
    held[a] = grid.axis(a).points;
  }
}
} // namespace

void note_missing_coordinate(const DataRequest &request, const std::string &label, unsigned axis)
{
  if (is_legendre(request.grid.axis(axis)))
    request.note(
      label + " has no coordinate " + "xyz"[axis] +
      ", so its values are taken to lie on the Gauss-Lobatto points of the Legendre axis.");
}

Expr read_array_field(const std::vector<StoredArray> &parts, const ArrayFile &file,
                      const std::vector<std::size_t> &axes, const DataRequest &request)
{
  const Grid &grid = request.grid;
  const StoredArray &field = parts[0];
  const ArrayLayout layout = find_layout(field, file, axes, request);
  const unsigned last = grid.dimension() - 1;
  const Communicator ranks = last > 0 ? request.ranks : Communicator();
  const auto is_changed = [](const AxisLayout &axis)
  { return axis.fit.closes || !axis.fit.positions.empty(); };
  std::array<Range, 3> wanted;
  for (unsigned a = 0; a < 3; ++a)
    wanted[a] = {layout[a].fit.first, layout[a].dimension ? layout[a].fit.count : 1};
  if (std::any_of(layout.begin(), layout.end(), is_changed))
    limit_resampling({wanted[0].size, wanted[1].size, wanted[2].size}, field, grid, ranks.size());

  unsigned shared = slowest_axis(layout, last);
  const Range share = share_of(wanted[shared].size, ranks.rank(), ranks.size());
  wanted[shared] = {wanted[shared].begin + share.begin, share.size};
  Samples samples = read_samples(parts, layout, wanted);
  request.meet();
  samples.ranks = ranks;
  const auto make_whole = [&](unsigned a)
  {
    const unsigned other = a == last && last > 0 ? last - 1 : last;
    if (a == shared)
      share_anew(samples, std::exchange(shared, other), other);
  };
  report_other_grid(layout, field, request);
  for (unsigned a = 0; a <= last; ++a)
    if (layout[a].fit.closes)
    {
      make_whole(a);
      drop_closing_point(samples, a, layout[a], field, request);
    }
  bool smooth = true;
  bool is_layered = false;
  double refinement = 0;
  for (unsigned a = 0; a <= last; ++a)
    if (const AxisFit &fit = layout[a].fit; !fit.positions.empty())
    {
      make_whole(a);
      auto [on_grid, was_smooth] = resample(samples, a, fit, grid.axis(a));
      refinement = std::max(refinement, refinement_to_see(samples, on_grid, a, fit, grid.axis(a)));
      is_layered = is_layered || fit.layered;
      smooth = smooth && was_smooth;
      samples = std::move(on_grid);
    }
  share_anew(samples, shared, last);
  if (!smooth)
    request.warn(field.label +
                 " jumps, or varies too fast for its samples, so the resampled values are "
                 "uncertain. Each is held between its neighbours in the file. A grid with the "
                 "file's own points avoids that.");
  return grid_data(
    {request.name, samples.width == 2, std::move(samples.values), 0, refinement, is_layered});
}
} // namespace tgm
