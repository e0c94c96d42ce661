#include "spectral/space.h"

#include "base/text.h"
#include "expression/fourier_symbol.h"
#include "spectral/stencil_weights.h"

#include <tgm/exceptions.h>

#include <cmath>

namespace tgm
{
namespace
{
constexpr long double two_pi = 6.283185307179586476925286766559L;
}

ModeAxis::ModeAxis(const Axis &axis, bool real_values)
  : wall(axis.has_walls()), half(wall || real_values)
{
  period = (wall ? 2 : 1) * n_intervals(axis);
  length = (wall ? 2 : 1) * (axis.upper - axis.lower);
  size = half ? period / 2 + 1 : period;
  owned = {0, size};
}

long ModeAxis::number(std::size_t index) const
{
  return static_cast<long>(index) - static_cast<long>(2 * index <= period ? 0 : period);
}

bool ModeAxis::is_empty(std::size_t index) const
{
  return wall && (2 * index > period || (2 * index == period && (odd || shifted)) ||
                  (index == 0 && odd && !shifted));
}

bool ModeAxis::is_kept(std::size_t index) const
{
  return index < dropped().begin || index >= dropped().end();
}

// Mode number m is kept if |m|, with its shift, is less than a third of the period.
Range ModeAxis::dropped() const
{
  const std::size_t first = std::min((2 * period + (shifted ? 2 : 5)) / 6, size);
  return {first, (half ? size : period + 1 - first) - first};
}

long double ModeAxis::wavenumber(std::size_t index) const
{
  return two_pi / length * (number(index) + (shifted ? 0.5L : 0));
}

std::vector<Complex> ModeAxis::waves_at(double offset) const
{
  std::vector<Complex> waves(size);
  for (std::size_t index = 0; index < size; ++index)
  {
    waves[index] = std::polar(multiplicity(index), static_cast<double>(wavenumber(index) * offset));
    if (odd)
      waves[index] = waves[index].imag();
    else if (wall || is_nyquist(index))
      waves[index].imag(0);
  }
  return waves;
}

long double ModeAxis::derivative_factor(std::size_t index, unsigned order,
                                        Discretisation kind) const
{
  if (order % 2 == 1 && is_nyquist(index))
    return 0;
  long double first = wavenumber(index);
  long double second = first * first;
  if (kind != Discretisation::spectral && order > 0)
  {
    const long double spacing = static_cast<long double>(length) / period;
    const long double angle = first * spacing;
    first = second = 0;
    for (unsigned m = 1; m <= reach_of(kind); ++m)
    {
      const long double weight = weights_of(kind)[m - 1];
      const long double chord = 2 * std::sin(m * angle / 2) / spacing;
      first += m * weight * std::sin(m * angle) / spacing;
      second += weight * chord * chord;
    }
  }
  long double factor = order % 2 == 1 ? first : 1;
  for (unsigned k = 0; k < order / 2; ++k)
    factor *= second;
  return factor;
}

Space::Space(const Grid &grid, bool complex, const Communicator &ranks, unsigned threads)
  : communicator(grid.dimension() > 1 ? ranks : Communicator()), slab(grid, communicator),
    complex(complex), threads(threads), walls(axes_with_walls(grid))
{
  for (unsigned a = 0; a < 3; ++a)
  {
    modes[a] = ModeAxis(grid.axis(a), a == 0 && !complex);
  }
  if (communicator.size() > 1)
  {
    const unsigned split = grid.dimension() - 2;
    std::swap(order[split], order[split + 1]);
    modes[split].owned = share_of(modes[split].size, communicator.rank(), communicator.size());
  }
}

Space Space::packed() const
{
  Space space = *this;
  space.is_packed = !complex && walls + 1 == 1U << grid().dimension() && order[0] == 0;
  if (ModeAxis &along = space.modes[0]; space.is_packed)
    along.owned.size = along.size += along.size % 2;
  return space;
}

ModeAxis Space::modes_of(unsigned axis, Parity parity) const
{
  ModeAxis own = modes[axis];
  own.odd = own.wall && is_odd_at(parity, {axis, false});
  own.shifted = own.wall && is_shifted(parity, axis);
  return own;
}

Complex Space::turn(Parity given, Parity flipped) const
{
  unsigned power = 0;
  for (unsigned a = 0; a < 3; ++a)
    power += ((flipped & walls) >> a & 1U) == 0 ? 0 : is_odd_at(given, {a, false}) ? 3 : 1;
  return imaginary_power(power);
}

std::size_t Space::n_modes() const
{
  return line_length() * n_lines();
}

std::array<std::size_t, 3> Space::line_start(std::size_t line) const
{
  const Range &middle = modes[order[1]].owned;
  std::array<std::size_t, 3> start{};
  start[order[1]] = middle.begin + line % middle.size;
  start[order[2]] = modes[order[2]].owned.begin + line / middle.size;
  return start;
}

std::size_t Space::kept_width() const
{
  const ModeAxis &along = modes[order[0]];
  return ((along.half ? along.dropped().begin : along.size) * mode_width() + 1) / 2;
}

EntryRanges Space::kept_entries() const
{
  constexpr std::size_t short_gap = 32; // which the processor fetches anyway
  EntryRanges kept;
  const auto add = [&](std::size_t first_mode, std::size_t end_mode)
  {
    const std::size_t begin = first_mode * mode_width() / 4 * 2;
    const std::size_t end = std::min((end_mode * mode_width() + 3) / 4 * 2, n_entries());
    if (!kept.empty() && begin <= kept.back().end() + short_gap)
      kept.back().size = end - kept.back().begin;
    else if (begin < end)
      kept.push_back({begin, end - begin});
  };
  const Range gap = modes[order[0]].dropped();
  for (std::size_t line = 0, first = 0; line < n_lines(); ++line, first += line_length())
    if (const auto start = line_start(line);
        modes[order[1]].is_kept(start[order[1]]) && modes[order[2]].is_kept(start[order[2]]))
    {
      add(first, first + gap.begin);
      if (gap.end() < line_length())
        add(first + gap.end(), first + line_length());
    }
  return kept;
}

double Space::mean_square(const Spectrum &spectrum, Parity parity) const
{
  return mean_square(spectrum, parity, [](std::size_t /*mode*/) { return 1.; });
}

Complex Space::value_of(const FourierSymbol &symbol, const std::array<std::size_t, 3> &index,
                        Parity parity) const
{
  Point k{};
  Parity either_way = 0;
  for (unsigned a = 0; a < 3; ++a)
  {
    const ModeAxis own = modes_of(a, parity);
    if (own.is_empty(index[a]))
      return 0;
    k[a] = static_cast<double>(own.wavenumber(index[a]));
    either_way |= own.is_nyquist(index[a]) ? symbol.uneven & 1U << a : 0;
  }
  Complex sum = 0;
  double n = 0;
  for (Parity turned = 0; turned <= either_way; ++turned)
    if ((turned & ~either_way) == 0)
    {
      Point own = k;
      for (unsigned a = 0; a < 3; ++a)
        own[a] *= (turned >> a & 1U) != 0 ? -1 : 1;
      sum += evaluate(symbol.formula, own, 0);
      ++n;
    }
  if (!is_finite(sum))
    throw InputError(
      "The symbol of a 'fourier' is not finite at kx, ky, kz = " + rounded_text(k[0]) + ", " +
      rounded_text(k[1]) + ", " + rounded_text(k[2]) + ". Give it a value there with if().");
  return sum / n;
}

double transform_work(const Space &space)
{
  double n_values = space.width();
  for (const ModeAxis &modes : space.modes)
    n_values *= static_cast<double>(
      modes.wall && (space.is_packed || &modes != space.modes.data()) ? modes.size : modes.period);
  return 300 + 4 * n_values;
}
} // namespace tgm
