#pragma once

#include "spectral/twiddles.h"

namespace tgm
{
// Transforms along y in two stages, of which one is left to the pass along x, while the rows are in
// the cache. That spares a large array a trip through memory. Its shape is (outer, n, inner).
//
// With n = p q, the line at y index a + p b is kept in row q a + b. The near stage works on each
// group of q neighbouring rows. The far stage works across the groups, and has the modes in order.
class SplitColumns
{
public:
  static bool suits(std::size_t n, std::size_t inner);

  // It transforms the first `width` columns.
  SplitColumns(std::size_t outer, std::size_t n, std::size_t inner, std::size_t width,
               Direction direction, unsigned threads);

  std::size_t group_size() const { return q; }
  // Lines and rows are numbered through all layers.
  std::size_t line_in(std::size_t row) const;
  std::size_t row_of(std::size_t line) const;

  // `in` is preserved, unless it is `out`.
  void far_stage(const Complex *in, Complex *out) const;
  // For the group that holds this row.
  void near_stage(Complex *array, std::size_t row) const;

private:
  std::size_t outer, inner, width, p, q;
  Direction direction;
  unsigned threads;
  Plan far, far_in_place, near;
  Twiddles twiddles;
};
} // namespace tgm
