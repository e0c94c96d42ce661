#pragma once

#include "lanes/kernels.h"
#include "lanes/vector.h"

// Matrices that differ from mode to mode, as the projections of constraints do.
namespace tgm::lanes
{
namespace
{
// Each lane of one half, twice.
template <bool Upper>
struct Doubled
{
  static constexpr unsigned lane(unsigned i, unsigned n) { return i / 2 + (Upper ? n / 2 : 0); }
};

// A register's factors serve two registers of entries, unless those are packed.
template <typename V, bool Packed, unsigned N>
TGM_INLINE void map_entries(const Map &map, std::size_t entry, double *work)
{
  constexpr std::size_t width = lanes_of<V>;
  const Map::Term *term = map.terms;
  for (std::size_t row = 0; row < map.n_rows; ++row)
  {
    V real[N], imaginary[N];
    for (unsigned k = 0; k < N; ++k)
    {
      const double *target = map.rows[row].target + 2 * entry + k * width;
      real[k] = map.accumulates ? load<V>(target) : broadcast<V>(0);
      imaginary[k] = broadcast<V>(0);
    }
    for (const Map::Term *end = term + map.rows[row].n_terms; term < end; ++term)
    {
      V factors[2];
      if constexpr (Packed)
        for (unsigned k = 0; k < N; ++k)
          factors[k] = load<V>(term->factors + 2 * entry + k * width);
      else if constexpr (N == 1)
        factors[0] = broadcast<V>(term->factors[entry]);
      else
      {
        const V all = load<V>(term->factors + entry);
        factors[0] = shuffle<Doubled<false>>(all, all);
        factors[1] = shuffle<Doubled<true>>(all, all);
      }
      for (unsigned k = 0; k < N; ++k)
        if (const V value = load<V>(term->values + 2 * entry + k * width); term->imaginary)
          imaginary[k] += factors[k] * value;
        else
          real[k] += factors[k] * value;
    }
    for (unsigned k = 0; k < N; ++k)
      save(work + (N * row + k) * width, Packed ? real[k] : plus_i_times(real[k], imaginary[k]));
  }
  for (std::size_t row = 0; row < map.n_rows; ++row)
    for (unsigned k = 0; k < N; ++k)
      save(map.rows[row].target + 2 * entry + k * width, load<V>(work + (N * row + k) * width));
}

template <bool Packed>
void map_range(const Map &given, std::size_t entry, std::size_t end, double *work)
{
  const Map map = given;
  for (; entry + lanes <= end; entry += lanes)
    map_entries<Vector, Packed, 2>(map, entry, work);
  for (; entry < end; ++entry)
    map_entries<Single, Packed, 1>(map, entry, work);
}

inline void map(const Map &map, std::size_t begin, std::size_t end, double *work)
{
  (map.packed ? map_range<true> : map_range<false>)(map, begin, end, work);
}
} // namespace
} // namespace tgm::lanes
