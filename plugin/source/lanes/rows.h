#pragma once

#include "lanes/series.h"

// Transforms along x. The lanes hold neighbouring lines, so the modes are transposed on their way
// into a tile and out of it. Of real values, `a` is from the first lines and `b` from as many more.
namespace tgm::lanes
{
namespace
{
// Between entry k of the lines and a tile of modes.
template <Entries Kind>
struct Modes
{
  static constexpr unsigned n_sets = Kind == Entries::complex ? 1 : 2;

  double *tile;
  std::size_t period;
  double scale;

  TGM_INLINE void put(std::size_t k, Slot a, Slot b) const
  {
    if constexpr (Kind == Entries::complex)
      put_slot(tile, k, a);
    else if constexpr (Kind == Entries::packed)
    {
      put_slot(tile, 2 * k, {a.re, b.re});
      put_slot(tile, 2 * k + 1, {a.im, b.im});
    }
    else if (Kind == Entries::real || k == 0 || 2 * k == period)
      put_slot(tile, k, {a.re, b.re});
    else
    {
      put_slot(tile, k, plus_i<1>(a, b));
      put_slot(tile, period - k, {a.re + b.im, b.re - a.im});
    }
  }

  // Of `a` in set 0, or of `b` in set 1.
  TGM_INLINE Slot get(std::size_t k, std::size_t set) const
  {
    const Slot own = slot_at(tile, Kind == Entries::packed ? 2 * k : k);
    if constexpr (Kind == Entries::complex)
      return scale * own;
    else if constexpr (Kind == Entries::real)
      return {set == 0 ? own.re : own.im, broadcast(0)};
    else if constexpr (Kind == Entries::packed)
    {
      const Slot next = slot_at(tile, 2 * k + 1);
      return set == 0 ? Slot{own.re, next.re} : Slot{own.im, next.im};
    }
    else
    {
      const Slot opposite = slot_at(tile, k > 0 ? period - k : 0);
      return 0.5 * scale *
             (set == 0 ? Slot{own.re + opposite.re, own.im - opposite.im}
                       : Slot{own.im + opposite.im, opposite.re - own.re});
    }
  }
};

// The entries that one register of each line holds.
constexpr std::size_t square_entries = lanes / 2;

template <Entries Kind>
[[gnu::noinline]] void gather_modes(const Rows &given, const double *spectrum,
                                    const Modes<Kind> modes)
{
  const Rows rows = given;
  constexpr unsigned n_sets = Modes<Kind>::n_sets;
  constexpr std::size_t full_pitch = 2 * Strips::full_width;
  for (const Strip *strip = rows.strips; strip < rows.strips + rows.n_strips; ++strip)
  {
    const std::size_t pitch = 2 * strip->width, first_column = strip->first_column;
    const double *first = spectrum + 2 * strip->offset + rows.first_line * pitch;
    if (pitch == full_pitch && rows.n_lines == n_sets * lanes)
      for (std::size_t i = 0; i < Strips::full_width; i += square_entries)
      {
        Vector sets[n_sets][lanes];
        TGM_UNROLL
        for (unsigned line = 0; line < n_sets * lanes; ++line)
          sets[line / lanes][line % lanes] = load(first + line * full_pitch + 2 * i);
        TGM_UNROLL
        for (Vector *set : sets)
          transpose(set);
        const Vector *a = sets[0], *b = sets[n_sets - 1];
        TGM_UNROLL
        for (std::size_t k = 0; k < square_entries; ++k)
          modes.put(first_column + i + k, {a[2 * k], a[2 * k + 1]}, {b[2 * k], b[2 * k + 1]});
      }
    else
      for (std::size_t i = 0; 2 * i < pitch; ++i)
      {
        // Spare lanes repeat the last line.
        const auto alternate = [&](std::size_t line)
        {
          return load_entries(
            [&](std::size_t k)
            { return first + smaller(line + 2 * k, rows.n_lines - 1) * pitch + 2 * i; });
        };
        const Slot a = exchange_parts({alternate(0), alternate(1)});
        modes.put(first_column + i, a,
                  n_sets == 1 ? a : exchange_parts({alternate(lanes), alternate(lanes + 1)}));
      }
  }
}

template <Entries Kind>
[[gnu::noinline]] void scatter_modes(const Rows &given, const Modes<Kind> modes, double *spectrum)
{
  const Rows rows = given;
  constexpr unsigned n_sets = Modes<Kind>::n_sets;
  constexpr std::size_t full_pitch = 2 * Strips::full_width;
  for (const Strip *strip = rows.strips; strip < rows.strips + rows.n_strips; ++strip)
  {
    const std::size_t pitch = 2 * strip->width, first_column = strip->first_column;
    double *first = spectrum + 2 * strip->offset + rows.first_line * pitch;
    if (pitch == full_pitch && rows.n_lines == n_sets * lanes)
      for (std::size_t i = 0; i < Strips::full_width; i += square_entries)
      {
        Vector sets[n_sets][lanes];
        TGM_UNROLL
        for (std::size_t k = 0; k < n_sets * square_entries; ++k)
        {
          const Slot entry = modes.get(first_column + i + k / n_sets, k % n_sets);
          sets[k % n_sets][k / n_sets * 2] = entry.re;
          sets[k % n_sets][k / n_sets * 2 + 1] = entry.im;
        }
        TGM_UNROLL
        for (Vector *set : sets)
          transpose(set);
        TGM_UNROLL
        for (unsigned line = 0; line < n_sets * lanes; ++line)
          save(first + line * full_pitch + 2 * i, sets[line / lanes][line % lanes]);
      }
    else
      for (std::size_t i = 0; 2 * i < pitch; ++i)
      {
        TGM_UNROLL
        for (unsigned set = 0; set < n_sets; ++set)
        {
          const Slot entries = exchange_parts(modes.get(first_column + i, set));
          TGM_UNROLL
          for (unsigned lane = 0; lane < lanes; ++lane)
            if (const std::size_t line = set * lanes + lane; line < rows.n_lines)
              save(first + line * pitch + 2 * i,
                   entry_of(lane % 2 == 0 ? entries.re : entries.im, lane / 2));
        }
      }
  }
}

// Calls body(modes) with those of this kind.
template <typename Body>
TGM_INLINE void with_modes(const Axis &axis, const Rows &rows, double *tile, const Body &body)
{
  switch (rows.entries)
  {
  case Entries::complex:
    return body(Modes<Entries::complex>{tile, axis.n_modes, rows.scale});
  case Entries::hermitian:
    return body(Modes<Entries::hermitian>{tile, axis.n_modes, rows.scale});
  case Entries::real:
    return body(Modes<Entries::real>{tile, axis.n_modes, rows.scale});
  case Entries::packed:
    return body(Modes<Entries::packed>{tile, axis.n_modes, rows.scale});
  }
}

inline void exchange_parts_in(double *tile, std::size_t n_slots)
{
  for (std::size_t j = 0; j < n_slots; ++j)
    put_slot(tile, j, exchange_parts(slot_at(tile, j)));
}

// Two real lines share a transform, so one that is not finite would spoil the other.
inline void clear_lines(double *tile, std::size_t n_slots, unsigned lines, bool complex)
{
  using Integers = Native<lanes>::Integers;
  using Doubles = Native<lanes>::Doubles;
  Integers kept[2];
  for (unsigned part = 0; part < 2; ++part)
    for (unsigned lane = 0; lane < lanes; ++lane)
      kept[part][lane] = (lines >> (complex ? lane : part * lanes + lane) & 1U) != 0 ? 0 : -1;
  for (double *slot = tile; slot < tile + n_slots * slot_doubles; slot += slot_doubles)
  {
    TGM_UNROLL
    for (unsigned part = 0; part < 2; ++part)
      save<Vector>(slot + part * lanes,
                   Doubles(Integers(native(load(slot + part * lanes))) & kept[part]));
  }
}

inline void rows_to_tile(const Axis &axis, const Rows &rows, const double *spectrum, double *tile,
                         double *work)
{
  const WorkTiles tiles(axis, work, rows.ahead);
  double *modes = place_for_modes(axis, tile, tiles);
  with_modes(axis, rows, modes, [&](auto own) { gather_modes(rows, spectrum, own); });
  clear_slots(modes, rows.dropped_begin, rows.dropped_end);
  to_values(axis, tile, tiles);
  if (rows.entries == Entries::complex)
    exchange_parts_in(tile, axis.n_points);
}

inline void tile_to_rows(const Axis &axis, const Rows &rows, double *tile, double *spectrum,
                         double *work)
{
  if (rows.entries == Entries::complex)
    exchange_parts_in(tile, axis.n_points);
  if (rows.ignored_lines != 0)
    clear_lines(tile, axis.n_points, rows.ignored_lines, rows.entries == Entries::complex);
  double *modes = to_modes(axis, tile, WorkTiles(axis, work, rows.ahead));
  clear_slots(modes, rows.dropped_begin, rows.dropped_end);
  if (rows.entries == Entries::packed)
    put_slot(modes, axis.n_modes, zero_slot());
  with_modes(axis, rows, modes, [&](auto own) { scatter_modes(rows, own, spectrum); });
}
} // namespace
} // namespace tgm::lanes
