#pragma once

#include "lanes/fourier.h"
#include "lanes/wall_series.h"

// Between modes and values in a tile, with walls and padding.
namespace tgm::lanes
{
namespace
{
// Returns the sum that gives a cosine series its entry 1. Unless the series permutes, the source
// may be the tile.
template <typename Source>
[[gnu::noinline]] Slot fold(const WallSeries &given, const Source source, double *tile)
{
  const WallSeries series = given;
  const std::size_t n = series.n;
  const double *own = series.own, *mirrored = series.mirrored;
  if (series.sources != nullptr)
  {
    for (std::size_t j = 0; j < n; ++j)
      put_slot(tile, j, own[j] * source(series.sources[j]));
    return zero_slot();
  }
  // What lies on a wall about which the line is odd may not be finite.
  const Slot first = series.odd ? zero_slot() : source(0);
  const Slot last = series.odd != series.shifted ? zero_slot() : source(n);
  put_slot(tile, 0, own[0] * first + mirrored[0] * last);
  Slot lowest = series.lowest[0] * (first - last);
  for (std::size_t j = 1, k = n - 1; j <= k; ++j, --k)
  {
    const Slot near = source(j), far = source(k);
    const Slot at_near = own[j] * near + mirrored[j] * far;
    const Slot at_far = own[k] * far + mirrored[k] * near;
    lowest = lowest + series.lowest[j] * (near - far);
    put_slot(tile, j, at_near);
    put_slot(tile, k, at_far);
  }
  return lowest;
}

// The folded lines are transformed in `tile`, which must not be the sink.
template <typename Source, typename Sink>
void transform_between_walls(const Axis &axis, const Source &source, double *tile, const Sink sink,
                             Lookahead *ahead)
{
  const WallSeries series = *axis.walls;
  const std::size_t n = series.n;
  const Slot lowest = fold(series, source, tile);
  decimate_in_frequency(axis.fourier, Slots{tile}, Slots{tile}, Slots{tile}, ahead);
  // The tables hold the factor 1/2 that these sums lack.
  const auto sums = [tile, n, slots = axis.fourier.slots](std::size_t k)
  {
    const Slot own = slot_at(tile, slots[k]);
    const Slot opposite = slot_at(tile, slots[k > 0 ? n - k : 0]);
    return WaveSums<Slot>{own + opposite, {own.im - opposite.im, opposite.re - own.re}};
  };
  unfold(series, sums, lowest, zero_slot(), sink);
}

struct WorkTiles
{
  WorkTiles(const Axis &axis, double *work, Lookahead *ahead)
    : first(work), second(work + (axis.n_points + 2) * slot_doubles), ahead(ahead)
  {
  }

  double *first, *second;
  Lookahead *ahead;
};

TGM_INLINE void clear_slots(double *tile, std::size_t begin, std::size_t end)
{
  for (std::size_t j = begin; j < end; ++j)
    put_slot(tile, j, zero_slot());
}

inline void rearrange(const LineEntry *map, std::size_t n, const double *in, double *out)
{
  for (std::size_t j = 0; j < n; ++j)
    put_slot(out, j, static_cast<double>(map[j].factor) * slot_at(in, map[j].source));
}

// The slot of a tile of values that holds this point.
TGM_INLINE std::size_t slot_of_point(const Axis &axis, std::size_t point)
{
  return axis.walls != nullptr ? point : axis.fourier.slots[point];
}

// Where to_values() takes its modes from.
TGM_INLINE double *place_for_modes(const Axis &axis, double *values, WorkTiles work)
{
  if (axis.walls != nullptr && axis.padding != nullptr)
    return work.second;
  return axis.walls != nullptr || axis.padding != nullptr ? work.first : values;
}

// `values` may be work.first, if the axis has walls.
inline void to_values(const Axis &axis, double *values, WorkTiles work)
{
  const Slots slots{values};
  double *padded = axis.walls != nullptr ? work.first : values;
  if (axis.padding != nullptr)
    rearrange(axis.padding, axis.n_points, place_for_modes(axis, values, work), padded);
  if (axis.walls != nullptr)
    transform_between_walls(axis, Slots{padded},
                            values == padded || axis.walls->sources != nullptr ? work.second
                                                                               : padded,
                            Slots{values}, work.ahead);
  else
    decimate_in_frequency(axis.fourier, slots, slots, slots, work.ahead);
}

// Returns the tile that holds the modes. `values` is destroyed, and may be work.first.
inline double *to_modes(const Axis &axis, double *values, WorkTiles work)
{
  const Slots slots{values};
  double *modes = values;
  if (axis.walls != nullptr)
  {
    modes = work.first;
    transform_between_walls(axis, slots, values == modes ? work.second : values, Slots{modes},
                            work.ahead);
  }
  else
    decimate_in_time(axis.fourier, slots, slots, slots, work.ahead);
  if (axis.padding == nullptr)
    return modes;
  if (const std::size_t nyquist = axis.n_modes / 2; axis.folds_nyquist)
    put_slot(modes, nyquist, slot_at(modes, nyquist) + slot_at(modes, axis.n_points - nyquist));
  rearrange(axis.padding, axis.n_modes, modes, work.second);
  return work.second;
}
} // namespace
} // namespace tgm::lanes
