#pragma once

#include <cstddef>
#include <cstdint>
#include <type_traits>
#include <utility>

#ifdef TGM_LANES_ARCH
#include <xsimd/xsimd.hpp>
#endif

#define TGM_INLINE [[gnu::always_inline]] inline
#define TGM_UNROLL _Pragma("GCC unroll 16")

namespace tgm::lanes
{
namespace
{
// The compiler's own vectors, which every processor gets in some way.
template <unsigned N>
struct Native
{
  typedef double Doubles __attribute__((vector_size(8 * N)));        // NOLINT
  typedef std::int64_t Integers __attribute__((vector_size(8 * N))); // NOLINT
};

// One entry of a spectrum.
using Single = Native<2>::Doubles;

#ifdef TGM_LANES_ARCH
using Vector = xsimd::batch<double, TGM_LANES_ARCH>;
#else
using Vector = Single;
#endif

template <typename V>
constexpr std::size_t lanes_of = sizeof(V) / sizeof(double);
constexpr std::size_t lanes = lanes_of<Vector>;

template <typename V>
constexpr bool is_single = std::is_same_v<V, Single>;

// The same value, of which the compiler knows no more than that it is in a register.
template <typename V>
TGM_INLINE V in_register(V value)
{
#ifdef __AVX2__
  if constexpr (!is_single<V>)
    asm("" : "+v"(value.data));
#endif
  return value;
}

template <typename V = Vector>
TGM_INLINE V load(const double *from)
{
  if constexpr (is_single<V>)
  {
    V value;
    __builtin_memcpy(&value, from, sizeof(V));
    return value;
  }
  else
    // GCC would load it again for each use, and loads limit a butterfly.
    return in_register(V::load_unaligned(from));
}

template <typename V>
TGM_INLINE void save(double *to, V value)
{
  if constexpr (is_single<V>)
    __builtin_memcpy(to, &value, sizeof(V));
  else
    value.store_unaligned(to);
}

template <typename V = Vector>
TGM_INLINE V broadcast(double value)
{
  if constexpr (is_single<V>)
    return V{value, value};
  else
    return V(value);
}

template <typename V>
TGM_INLINE typename Native<lanes_of<V>>::Doubles native(V value)
{
  if constexpr (is_single<V>)
    return value;
  else
    return value.data;
}

template <typename V>
TGM_INLINE double sum_of_lanes(V value)
{
  double sums[2] = {native(value)[0], native(value)[1]};
  TGM_UNROLL
  for (unsigned lane = 2; lane < lanes_of<V>; ++lane)
    sums[lane % 2] += native(value)[lane];
  return sums[0] + sums[1];
}

// Lane i of the result is lane Pick::lane(i, n) of a and b, counted through both. Debian 12's xsimd
// has no shuffle of two registers, so this is the compiler's.
template <typename Pick, typename V, unsigned... I>
TGM_INLINE V shuffle(V a, V b, std::integer_sequence<unsigned, I...> /*lanes*/)
{
#ifdef __clang__
  return __builtin_shufflevector(native(a), native(b), Pick::lane(I, lanes_of<V>)...);
#else
  constexpr typename Native<lanes_of<V>>::Integers picks = {Pick::lane(I, lanes_of<V>)...};
  return __builtin_shuffle(native(a), native(b), picks);
#endif
}

template <typename Pick, typename V>
TGM_INLINE V shuffle(V a, V b)
{
  return shuffle<Pick>(a, b, std::make_integer_sequence<unsigned, lanes_of<V>>());
}

// Of runs of `Run` lanes, the even ones or the odd ones, from a and b in turn.
template <unsigned Run, bool Odd>
struct AlternateRuns
{
  static constexpr unsigned lane(unsigned i, unsigned n)
  {
    return ((i & Run) != 0 ? n + i - Run : i) + (Odd ? Run : 0);
  }
};

// a0 b0 a2 b2 ... With odds() it parts entries into real and imaginary parts, and joins them again.
template <typename V>
TGM_INLINE V evens(V a, V b)
{
  return shuffle<AlternateRuns<1, false>>(a, b);
}

// a1 b1 a3 b3 ...
template <typename V>
TGM_INLINE V odds(V a, V b)
{
  return shuffle<AlternateRuns<1, true>>(a, b);
}

struct SwapNeighbours
{
  static constexpr unsigned lane(unsigned i, unsigned /*n*/) { return i ^ 1U; }
};

// Exchanges the two parts of each entry.
template <typename V>
TGM_INLINE V swap_parts(V a)
{
  return shuffle<SwapNeighbours>(a, a);
}

// a + i b, for registers of entries.
template <typename V>
TGM_INLINE V plus_i_times(V a, V b)
{
  return a + evens(broadcast<V>(-1), broadcast<V>(1)) * swap_parts(b);
}

// Of the square whose rows these registers are.
template <unsigned Run = 1>
TGM_INLINE void transpose(Vector *rows)
{
  if constexpr (Run < lanes)
  {
    TGM_UNROLL
    for (unsigned i = 0; i < lanes; ++i)
      if ((i & Run) == 0)
      {
        const Vector a = rows[i], b = rows[i + Run];
        rows[i] = shuffle<AlternateRuns<Run, false>>(a, b);
        rows[i + Run] = shuffle<AlternateRuns<Run, true>>(a, b);
      }
    transpose<2 * Run>(rows);
  }
}

// A register of entries that lie anywhere: entry k is the two doubles at place(k).
template <typename V = Vector, typename Place>
TGM_INLINE V load_entries(const Place &place)
{
  if constexpr (lanes_of<V> == 2)
    return load<V>(place(0));
#ifdef __AVX2__
  else if constexpr (lanes_of<V> == 4)
    return _mm256_loadu2_m128d(place(1), place(0));
#endif
#ifdef __AVX512F__
  else
  {
    __m512d entries = _mm512_castpd128_pd512(_mm_loadu_pd(place(0)));
    entries = _mm512_insertf64x2(entries, _mm_loadu_pd(place(1)), 1);
    entries = _mm512_insertf64x2(entries, _mm_loadu_pd(place(2)), 2);
    return _mm512_insertf64x2(entries, _mm_loadu_pd(place(3)), 3);
  }
#endif
}

// Entry k of a register.
TGM_INLINE Single entry_of(Vector entries, unsigned k)
{
  return Single{native(entries)[2 * k], native(entries)[2 * k + 1]};
}

TGM_INLINE std::size_t smaller(std::size_t a, std::size_t b)
{
  return a < b ? a : b;
}
} // namespace
} // namespace tgm::lanes
