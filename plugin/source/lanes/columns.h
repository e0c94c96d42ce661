#pragma once

#include "lanes/series.h"

// Transforms along y or z. The lanes hold neighbouring entries, so nothing is transposed.
namespace tgm::lanes
{
namespace
{
// As many neighbouring columns as there are lanes.
using ColumnSource = Strided<const double, true>;
using ColumnSink = Strided<double, true>;

// Takes the slots of an inner level to their rows.
struct UnscramblingSink
{
  ColumnSink sink;
  const std::uint32_t *rows;

  TGM_INLINE void operator()(std::size_t slot, Slot value) const { sink(rows[slot], value); }
  TGM_INLINE UnscramblingSink legs(std::size_t begin, std::size_t /*span*/) const
  {
    return {sink, rows + begin};
  }
  TGM_INLINE void advance() { ++rows; }
};

// Columns that lie anywhere.
struct ScatteredColumns
{
  const double *in[lanes];
  double *out[lanes];
  std::size_t stride;

  TGM_INLINE Slot operator()(std::size_t row) const
  {
    const auto half = [&](unsigned first)
    { return load_entries([&](unsigned k) { return in[first + k] + row * stride; }); };
    return exchange_parts({half(0), half(lanes / 2)});
  }

  TGM_INLINE void operator()(std::size_t row, Slot value) const
  {
    const Slot entries = exchange_parts(value);
    TGM_UNROLL
    for (unsigned k = 0; k < lanes / 2; ++k)
    {
      save(out[k] + row * stride, entry_of(entries.re, k));
      save(out[lanes / 2 + k] + row * stride, entry_of(entries.im, k));
    }
  }
};

template <typename Source, typename Sink>
void transform_copy(const Axis &axis, const Source source, const Sink sink, WorkTiles work)
{
  const auto slot_of_row = [&](std::size_t j)
  { return axis.scrambles ? j : slot_of_point(axis, j); };
  if (axis.forward)
  {
    for (std::size_t j = 0; j < axis.n_points; ++j)
      put_slot(work.first, slot_of_row(j), source(j));
    const double *modes = to_modes(axis, work.first, work);
    for (std::size_t k = 0; k < axis.n_modes; ++k)
      sink(k, slot_at(modes, k));
    return;
  }
  double *values = axis.walls != nullptr ? work.first : work.second;
  double *modes = place_for_modes(axis, values, work);
  for (std::size_t k = 0; k < axis.n_modes; ++k)
    put_slot(modes, k, source(k));
  to_values(axis, values, work);
  for (std::size_t j = 0; j < axis.n_points; ++j)
    sink(j, slot_at(values, slot_of_row(j)));
}

// Where it can, the transform's first level reads the array, and its last one writes it.
inline void transform_neighbours(const Axis &axis, ColumnSource source, ColumnSink sink,
                                 WorkTiles work)
{
  const Slots in_place{sink.first, sink.stride};
  if (axis.padding != nullptr)
    transform_copy(axis, source, sink, work);
  else if (axis.walls != nullptr)
    transform_between_walls(axis, source, work.first, sink, work.ahead);
  else if (!axis.scrambles)
    decimate_in_frequency(axis.fourier, source, Slots{work.first},
                          UnscramblingSink{sink, axis.fourier.indices}, work.ahead);
  else if (axis.forward)
    decimate_in_time(axis.fourier, source, in_place, sink, work.ahead);
  else
    decimate_in_frequency(axis.fourier, source, in_place, sink, work.ahead);
}

inline void transform_columns(const Axis &axis, const Columns &columns, double *work)
{
  const WorkTiles tiles(axis, work, columns.ahead);
  ScatteredColumns rest;
  rest.stride = columns.row_stride;
  unsigned n_rest = 0;
  for (std::size_t group = 0; group < columns.n_groups; ++group)
  {
    const double *in = columns.in + group * columns.in_group_stride;
    double *out = columns.out + group * columns.out_group_stride;
    std::size_t column = 0;
    for (; column + lanes <= columns.width; column += lanes)
      transform_neighbours(axis, {in + 2 * column, columns.row_stride},
                           {out + 2 * column, columns.row_stride}, tiles);
    for (; column < columns.width; ++column)
    {
      // Spare lanes repeat the last column.
      for (unsigned lane = n_rest++; lane < lanes; ++lane)
      {
        rest.in[lane] = in + 2 * column;
        rest.out[lane] = out + 2 * column;
      }
      if (n_rest == lanes || (group + 1 == columns.n_groups && column + 1 == columns.width))
      {
        transform_copy(axis, rest, rest, tiles);
        n_rest = 0;
      }
    }
  }
}
} // namespace
} // namespace tgm::lanes
