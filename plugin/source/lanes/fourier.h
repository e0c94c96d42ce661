#pragma once

#include "lanes/butterflies.h"
#include "lanes/fetcher.h"

// Fast Fourier transforms in place. Nothing is reordered: decimation in frequency scrambles the
// index, and decimation in time takes it scrambled. The first level reads a source and the last one
// writes a sink, which may be the slots themselves.
namespace tgm::lanes
{
namespace
{
// A block of this many slots goes through all its levels in the first-level cache.
constexpr std::size_t cached_slots = 128;

// The slots of a tile, or the rows of an array. The stride counts doubles. An array of entries has
// the parts of its numbers side by side.
template <typename Double, bool HoldsEntries>
struct Strided
{
  Double *first;
  std::size_t stride = slot_doubles;

  TGM_INLINE Slot operator()(std::size_t index) const
  {
    const Slot value = slot_at(first + index * stride, 0);
    return HoldsEntries ? exchange_parts(value) : value;
  }
  TGM_INLINE void operator()(std::size_t index, Slot value) const
  {
    put_slot(first + index * stride, 0, HoldsEntries ? exchange_parts(value) : value);
  }

  // What has the indices begin, begin + span, ... as 0, 1, ...
  TGM_INLINE Strided legs(std::size_t begin, std::size_t span) const
  {
    return {first + begin * stride, span * stride};
  }
  // The compiler would give each leg a register of its own, and run out of them.
  TGM_INLINE void advance()
  {
    first += stride;
    asm("" : "+r"(first));
  }
};
using Slots = Strided<double, false>;

// Some whole blocks of a level.
struct Stretch
{
  std::size_t begin, end;
  Lookahead *ahead;
};

// With the sign +1 its twiddles follow it, and with -1 they precede it.
template <unsigned Radix, int Sign, bool HasTwiddles, typename Source, typename Sink>
TGM_INLINE void butterfly_on(Source source, Sink sink, const double *twiddles)
{
  Slot a[Radix];
  TGM_UNROLL
  for (unsigned r = 0; r < Radix; ++r, source.advance())
    a[r] = source(0);
  if constexpr (Sign > 0)
    butterfly<Radix, Sign, !HasTwiddles>(a);
  TGM_UNROLL
  for (unsigned r = 1; r < (HasTwiddles ? Radix : 1); ++r)
    a[r] = rotated<Sign>(a[r], twiddles[2 * r - 2], twiddles[2 * r - 1]);
  if constexpr (Sign < 0)
    butterfly<Radix, Sign, !HasTwiddles>(a);
  TGM_UNROLL
  for (unsigned r = 0; r < Radix; ++r, sink.advance())
    sink(0, a[r]);
}

// A level is `inner` if its legs are neighbours. It then has no twiddles.
enum class Depth
{
  outer,
  inner
};

template <unsigned Radix, int Sign, Depth Kind, typename Source, typename Sink>
[[gnu::noinline]] void run_butterflies(const Fourier::Level &level, const Stretch &stretch,
                                       const Source source, const Sink sink)
{
  const std::size_t span = Kind == Depth::inner ? 1 : level.span;
  const std::size_t end = stretch.end;
  const double *const first_twiddles = level.twiddles;
  // Half as fast as the butterflies take their slots.
  Fetcher<Radix * sizeof(Vector)> fetcher(stretch.ahead);
  for (std::size_t block = stretch.begin; block < end; block += Radix * span)
  {
    fetcher.step();
    butterfly_on<Radix, Sign, false>(source.legs(block, span), sink.legs(block, span), nullptr);
    constexpr std::size_t n_twiddles = Radix - 1;
    const double *twiddles = first_twiddles;
    for (std::size_t j = block + 1; j < block + span; ++j, twiddles += 2 * n_twiddles)
    {
      fetcher.step();
      butterfly_on<Radix, Sign, true>(source.legs(j, span), sink.legs(j, span), twiddles);
    }
  }
}

template <int Sign, Depth Kind, typename Source, typename Sink>
TGM_INLINE void run_level(const Fourier::Level &level, const Stretch &stretch, const Source &source,
                          const Sink &sink)
{
  with_radix(level.radix,
             [&](auto radix) { run_butterflies<radix, Sign, Kind>(level, stretch, source, sink); });
}

// The levels from this one inwards, or from the innermost out to it. Blocks go depth first. The
// innermost level is run by inner(stretch).
template <int Sign, typename Inner>
void run_inner_levels(const Fourier &fourier, unsigned level, const Stretch &whole, Slots slots,
                      const Inner &inner)
{
  const unsigned innermost = fourier.n_levels - 1;
  if (level == innermost)
    return inner(whole);
  const Fourier::Level &own = fourier.levels[level];
  const std::size_t size = whole.end - whole.begin;
  const std::size_t share = size <= cached_slots ? size : own.radix * own.span;
  for (std::size_t begin = whole.begin; begin < whole.end; begin += share)
  {
    const Stretch part{begin, begin + share, whole.ahead};
    if constexpr (Sign > 0)
      run_level<Sign, Depth::outer>(own, part, slots, slots);
    run_inner_levels<Sign>(fourier, level + 1, part, slots, inner);
    if constexpr (Sign < 0)
      run_level<Sign, Depth::outer>(own, part, slots, slots);
  }
}

// The sums against exp(+2 pi i j k / n).
template <typename Source, typename Sink>
void decimate_in_frequency(const Fourier &fourier, const Source &source, Slots slots,
                           const Sink &sink, Lookahead *ahead)
{
  const Stretch whole{0, fourier.n, ahead};
  run_level<1, Depth::outer>(fourier.levels[0], whole, source, slots);
  run_inner_levels<1>(
    fourier, 1, whole, slots,
    [&](const Stretch &part)
    { run_level<1, Depth::inner>(fourier.levels[fourier.n_levels - 1], part, slots, sink); });
}

// The sums against exp(-2 pi i j k / n).
template <typename Source, typename Sink>
void decimate_in_time(const Fourier &fourier, const Source &source, Slots slots, const Sink &sink,
                      Lookahead *ahead)
{
  const Stretch whole{0, fourier.n, ahead};
  run_inner_levels<-1>(
    fourier, 1, whole, slots,
    [&](const Stretch &part)
    { run_level<-1, Depth::inner>(fourier.levels[fourier.n_levels - 1], part, source, slots); });
  run_level<-1, Depth::outer>(fourier.levels[0], whole, slots, sink);
}
} // namespace
} // namespace tgm::lanes
