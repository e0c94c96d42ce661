#pragma once

#include "base/derivatives.h"
#include "base/slab.h"
#include "expression/expression.h"

namespace tgm
{
// How derivatives are taken: exactly in each mode, or by central differences of some order.
enum class Discretisation
{
  spectral,
  stencil2,
  stencil4,
  stencil6,
  stencil8
};

// The modes along one axis. An axis with walls is half of a periodic one, on which each quantity
// is a series of cosines or of sines. Some of its modes are then empty.
struct TGM_EXPORT ModeAxis
{
  ModeAxis() = default;
  ModeAxis(const Axis &axis, bool real_values);

  long number(std::size_t index) const;
  bool is_nyquist(std::size_t index) const { return 2 * index == period && !shifted; }
  bool is_empty(std::size_t index) const;
  // Whether the two-thirds rule keeps it.
  bool is_kept(std::size_t index) const;
  // The indices of the others.
  Range dropped() const;
  // How many modes of the whole period the stored one stands for.
  double multiplicity(std::size_t index) const;
  long double wavenumber(std::size_t index) const;
  // What each stored mode adds to the series at this distance from the lower end.
  std::vector<Complex> waves_at(double offset) const;
  // The derivative of this order multiplies the mode by i^order times this.
  long double derivative_factor(std::size_t index, unsigned order, Discretisation kind) const;

  std::size_t period = 1; // in points
  double length = 1;      // of the period
  bool wall = false;
  bool odd = false;     // about the lower wall
  bool shifted = false; // by half a wave
  bool half = false;    // whether symmetry supplies the negative mode numbers
  std::size_t size = 1;
  Range owned{0, 1};
};

// A grid, its modes, and this rank's share of both. Spectra hold Fourier coefficients. On one rank
// they are ordered like the grid; on several, the last two axes are swapped.
class TGM_EXPORT Space
{
public:
  Space(const Grid &grid, bool complex, const Communicator &communicator = {},
        unsigned threads = 1);

  // Real fields between walls on all axes have real coefficients. Where it can, this space holds
  // two in each entry of a spectrum, and ends a line of odd length with an empty mode.
  Space packed() const;

  const Grid &grid() const { return slab.grid; }
  // Doubles per point: real and imaginary parts alternate.
  unsigned width() const { return complex ? 2 : 1; }
  std::size_t n_values() const { return slab.size() * width(); }
  std::size_t n_modes() const;
  // Doubles per mode, and the size of a spectrum.
  unsigned mode_width() const { return is_packed ? 1 : 2; }
  std::size_t n_entries() const { return n_modes() * mode_width() / 2; }

  ModeAxis modes_of(unsigned axis, Parity parity) const;
  // Between walls an odd derivative turns cosines into sines, or back. This is the factor for that,
  // beside the derivative's own in a wave exp(i k x).
  Complex turn(Parity given, Parity flipped) const;

  // The spectrum consists of n_lines() lines along the axis order[0].
  std::size_t line_length() const { return modes[order[0]].owned.size; }
  std::size_t n_lines() const { return modes[order[1]].owned.size * modes[order[2]].owned.size; }
  // The index along each axis of a line's first mode.
  std::array<std::size_t, 3> line_start(std::size_t line) const;

  // A line's entries up to the last that the two-thirds rule keeps.
  std::size_t kept_width() const;
  // They cover the modes that the two-thirds rule keeps, and short gaps between those.
  EntryRanges kept_entries() const;

  // The mean of weight(mode) |u|^2 over the box.
  template <typename Weight>
  double mean_square(const Spectrum &spectrum, Parity parity, const Weight &weight) const;
  double mean_square(const Spectrum &spectrum, Parity parity) const;

  // At the mode with these indices. The highest mode of an even axis gets the mean over both
  // directions. Throws InputError if that is not finite.
  Complex value_of(const FourierSymbol &symbol, const std::array<std::size_t, 3> &index,
                   Parity parity) const;

  Communicator communicator;
  Slab slab;
  bool complex;
  unsigned threads;
  std::array<ModeAxis, 3> modes;
  std::array<unsigned, 3> order = {0, 1, 2}; // from fastest to slowest
  Parity walls = 0;                          // the axes with walls
  bool is_packed = false;
};

template <typename Weight>
double Space::mean_square(const Spectrum &spectrum, Parity parity, const Weight &weight) const
{
  const ModeAxis along = modes_of(order[0], parity);
  const ModeAxis middle = modes_of(order[1], parity);
  const ModeAxis slowest = modes_of(order[2], parity);
  const double *values = as_doubles(spectrum.data());
  double total = 0;
  for (std::size_t line = 0; line < n_lines() && !spectrum.empty(); ++line)
  {
    const std::array<std::size_t, 3> start = line_start(line);
    double sum = 0;
    for (std::size_t i = 0, mode = line * along.size; i < along.size; ++i, ++mode)
      sum += along.multiplicity(i) * weight(mode) *
             (is_packed ? values[mode] * values[mode] : std::norm(spectrum[mode]));
    total += sum * middle.multiplicity(start[order[1]]) * slowest.multiplicity(start[order[2]]);
  }
  return communicator.sum(total);
}

inline double ModeAxis::multiplicity(std::size_t index) const
{
  return half && (index != 0 || shifted) && !is_nyquist(index) ? 2 : 1;
}

// Roughly the nanoseconds that one core takes to transform the whole grid.
double transform_work(const Space &space);

// i^power
inline Complex imaginary_power(unsigned power)
{
  return std::array<Complex, 4>{{{1, 0}, {0, 1}, {-1, 0}, {0, -1}}}[power % 4];
}
} // namespace tgm
