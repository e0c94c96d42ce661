#pragma once

#include "spectral/columns.h"
#include "spectral/twiddles.h"

#include <array>

namespace tgm
{
// Room for n complex numbers in an odd number of cache lines, which spreads a tile over all the
// cache's sets.
inline std::size_t tile_stride_for(std::size_t n)
{
  return (n + 3) / 8 * 8 + 4;
}

// Transforms the middle index of a complex array of shape (outer, n, inner) where it lies, with
// FFTW's kernels running across a strip of neighbouring columns.
//
// A length without a kernel is split as n = p q. With j = q j1 + j2 and k = k1 + p k2, the first
// stage sums over j1 into a tile, and the second multiplies by exp(-+2 pi i j2 k1 / n) and sums
// over j2. FFTW's own plans take one column at a time through both, which is slower.
class PeriodicColumns
{
public:
  static bool suits(std::size_t n, const Columns &columns);

  PeriodicColumns(std::size_t n, const Columns &columns, Direction direction, unsigned threads);

  // `in` is preserved, unless it is `out`.
  void operator()(const Complex *in, Complex *out, Spectrum &tiles) const;

private:
  struct Strip
  {
    std::size_t width = 0;
    Plan first, second; // of two stages
    Plan in_place;      // of one, where `first` works out of place
  };

  void transform(const Strip &strip, const Complex *in, Complex *out, Complex *tile) const;

  Columns columns;
  std::size_t inner, p, q;
  unsigned threads;
  std::size_t n_strips = 1;
  std::size_t row_stride = 0, block_stride = 0; // of k1 and j2 in a tile
  std::array<Strip, 2> strips;                  // the last one, which is the widest, and the others
  Twiddles twiddles;
};
} // namespace tgm
