#pragma once

#include "spectral/line_map.h"

namespace tgm
{
// A cosine or sine transform of n + 1 points, by a forward periodic transform of length n. fold()
// makes that transform's input, and unfold() the result from its output.
//
// With t = pi j / n, the whole waves take y_j = (f_j + f_(n-j)) - 2 sin t (f_j - f_(n-j)) for
// cosines, and 2 sin t (f_j + f_(n-j)) + (f_j - f_(n-j)) for sines. Its sums against cos 2kt and
// sin 2kt are the even entries of the result, and the differences of the odd ones. Quarter waves
// take a rotation by t/2 and a change of order. FFTW's own kinds have no SIMD kernels.
class WallSeries
{
public:
  // Lines that lie side by side: entry j of all begins at first[j * stride].
  template <typename Double>
  struct Lines
  {
    Double *first;
    std::size_t stride;
  };
  static constexpr std::size_t widest = 128; // in doubles

  // `modes` has the parity. `points` is the axis on which values live: that of `modes`, or a finer
  // one. Forward results are multiplied by `scale`.
  WallSeries(const ModeAxis &modes, const ModeAxis &points, Direction direction, double scale = 1);

  // One of each kind, and the place among them of a parity's.
  static std::vector<WallSeries> all_kinds(const ModeAxis &modes, const ModeAxis &points,
                                           Direction direction, double scale = 1);
  static unsigned kind_of(Parity parity, unsigned axis)
  {
    return (parity >> axis & 1U) + (is_shifted(parity, axis) ? 2 : 0);
  }

  // In doubles.
  std::size_t work_size(std::size_t width) const { return (padding.empty() ? 1 : n + 2) * width; }

  // The lines take `width` doubles: one for a real line, or else two each. The periodic transform
  // has no gaps between its entries. `work` goes from one call to the other.
  void fold(Lines<const double> in, std::size_t width, double *periodic, double *work) const;
  void unfold(const double *periodic, std::size_t width, Lines<double> out, double *work) const;

  // The formulas for one kind.
  struct Tables
  {
    std::size_t n;
    bool odd, shifted, forward;
    // y_j = own_j f_j + mirrored_j f_(n-j). For cosines the result's entry 1 is the sum of lowest_j
    // f_j. Backward, quarter waves have the cosine and the sine of their rotation in the first two.
    std::vector<double> own, mirrored, lowest;
  };

private:
  std::size_t n;
  Tables tables;
  LineMap padding; // empty without
};
} // namespace tgm
