#pragma once

#include "base/derivatives.h"
#include "base/slab.h"
#include "base/strips.h"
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
// is a series of cosines or of sines. Some of its modes are then empty. The modes of a Legendre
// axis are its polynomials, which have no wavenumber, and of which none is dropped.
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
  // Those of them that this rank owns, counted from its first.
  Range dropped_of_owned() const;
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
  bool is_polynomial = false;
  std::size_t size = 1;
  Range owned{0, 1};
};

using ModeIndex = std::array<std::size_t, 3>; // along x, y and z

// Modes that differ in their index along x alone, and follow each other in a spectrum.
struct ModeRow
{
  Range modes;
  ModeIndex start;
};

// Some lines along an axis, whose modes lie side by side in a spectrum.
struct ModeBundle
{
  std::size_t first, stride, width;
  ModeIndex start; // The other lines follow along x.
};

// A grid, its modes, and this rank's share of both. Spectra hold Fourier coefficients, in Strips
// whose columns go along x. Several ranks share out the last axis but one.
class TGM_EXPORT Space
{
public:
  Space(const Grid &grid, bool complex, const Communicator &communicator = {}, unsigned threads = 1,
        const Nodes &nodes = {});

  // Real fields between walls on all axes have real coefficients. Where it can, this space holds
  // two in each entry of a spectrum, and ends a line of odd length with an empty mode.
  Space packed() const;

  const Grid &grid() const { return slab.grid; }
  // Doubles per point: real and imaginary parts alternate.
  unsigned width() const { return complex ? 2 : 1; }
  std::size_t n_values() const { return slab.size() * width(); }
  // Both count the spare rows of the strips too.
  std::size_t n_modes() const { return n_entries() * 2 / mode_width(); }
  // Doubles per mode, and the size of a spectrum.
  unsigned mode_width() const { return is_packed ? 1 : 2; }
  std::size_t n_entries() const { return strips.size(); }

  // Whether its lines along x are too few for the lanes, or are polynomials. Its spectra are then
  // one strip.
  bool is_thin() const;

  ModeAxis modes_of(unsigned axis, Parity parity) const;
  // Between walls an odd derivative turns cosines into sines, or back. This is the factor for that,
  // beside the derivative's own in a wave exp(i k x).
  Complex turn(Parity given, Parity flipped) const;

  // In the order of the spectrum.
  template <typename Visitor>
  void for_each_row(const Visitor &visit) const;
  // Calls visit(mode, index).
  template <typename Visitor>
  void for_each_mode(const Visitor &visit) const;
  // Along a Legendre axis.
  template <typename Visitor>
  void for_each_bundle(unsigned axis, const Visitor &visit) const;
  // Of a mode that is in no spare row.
  ModeIndex index_of(std::size_t mode) const;
  // The indices along x of a strip's modes.
  Range modes_of(const Strip &strip) const;

  // Whether the two-thirds rule drops the whole strip, of columns that count from this mode on.
  bool is_dropped(const Strip &strip, std::size_t first_mode) const;
  // They cover the modes that the two-thirds rule keeps, and short gaps between those.
  EntryRanges kept_entries() const;

  // The mean of weight(mode) |u|^2 over the box.
  template <typename Weight>
  double mean_square(const Spectrum &spectrum, Parity parity, const Weight &weight) const;
  double mean_square(const Spectrum &spectrum, Parity parity) const;
  // Its parts in `n` bands. Each axis gives each of its indices a band, and a mode counts in the
  // highest of its three. Without tables there is one band.
  using Bands = std::array<std::vector<std::size_t>, 3>;
  std::vector<double> mean_squares(const Spectrum &spectrum, Parity parity, const Bands &bands,
                                   std::size_t n) const;

  // At the mode with these indices. The highest mode of an even axis gets the mean over both
  // directions. Throws InputError if that is not finite.
  Complex value_of(const FourierSymbol &symbol, const ModeIndex &index, Parity parity) const;

  Communicator communicator;
  Slab slab;
  bool complex;
  unsigned threads;
  std::array<ModeAxis, 3> modes;
  Strips strips;
  std::array<unsigned, 3> order = {0, 1, 2}; // the axes of the columns, the rows and the planes
  Parity walls = 0;                          // the axes with walls
  bool is_packed = false;

private:
  void lay_out();
};

inline Range Space::modes_of(const Strip &strip) const
{
  const std::size_t per_entry = is_packed ? 2 : 1;
  return {modes[0].owned.begin + per_entry * strip.first_column, per_entry * strip.width};
}

template <typename Visitor>
void Space::for_each_row(const Visitor &visit) const
{
  ModeRow row;
  for (std::size_t k = 0; k < strips.n_strips(); ++k)
  {
    const Strip strip = strips.strip(k);
    const Range along = modes_of(strip);
    row.start[0] = along.begin;
    for (std::size_t plane = 0; plane < strips.n_planes; ++plane)
      for (std::size_t index = 0; index < strips.n_rows; ++index)
      {
        row.start[order[2]] = modes[order[2]].owned.begin + plane;
        row.start[order[1]] = index;
        row.modes = {strips.first_entry(strip, plane, index) * (is_packed ? 2 : 1), along.size};
        visit(std::as_const(row));
      }
  }
}

template <typename Visitor>
void Space::for_each_mode(const Visitor &visit) const
{
  for_each_row(
    [&](const ModeRow &row)
    {
      ModeIndex index = row.start;
      for (std::size_t mode = row.modes.begin; mode < row.modes.end(); ++mode, ++index[0])
        visit(mode, std::as_const(index));
    });
}

template <typename Visitor>
void Space::for_each_bundle(unsigned axis, const Visitor &visit) const
{
  for_each_row(
    [&](const ModeRow &row)
    {
      const std::size_t width = row.modes.size;
      if (axis == 0)
        visit(ModeBundle{row.modes.begin, 1, 1, row.start});
      else if (row.start[axis] == 0)
        visit(ModeBundle{row.modes.begin, axis == order[1] ? width : strips.pitch * width, width,
                         row.start});
    });
}

template <typename Weight>
double Space::mean_square(const Spectrum &spectrum, Parity parity, const Weight &weight) const
{
  const std::array axes = {modes_of(0, parity), modes_of(1, parity), modes_of(2, parity)};
  const double *values = as_doubles(spectrum.data());
  double total = 0;
  const auto add_row = [&](const ModeRow &row)
  {
    double sum = 0;
    for (std::size_t mode = row.modes.begin, i = row.start[0]; mode < row.modes.end(); ++mode, ++i)
      sum += axes[0].multiplicity(i) * weight(mode) *
             (is_packed ? values[mode] * values[mode] : std::norm(spectrum[mode]));
    total += sum * axes[1].multiplicity(row.start[1]) * axes[2].multiplicity(row.start[2]);
  };
  if (!spectrum.empty())
    for_each_row(add_row);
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
