#include "spectral/space.h"

#include "base/simd.h"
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

// Adds the squares of each row, times its weight, to the sums of its band.
TGM_KERNEL void add_squares(const double *values, std::size_t length, std::size_t n_rows,
                            const double *weights, double factor, const std::size_t *bands,
                            std::size_t least_band, double *sums)
{
  for (std::size_t row = 0; row < n_rows; ++row, values += length)
  {
    double *own = sums + (bands != nullptr ? std::max(bands[row], least_band) * length : 0);
    const double weight = factor * weights[row];
#pragma omp simd
    for (std::size_t i = 0; i < length; ++i)
      own[i] += weight * values[i] * values[i];
  }
}
} // namespace

ModeAxis::ModeAxis(const Axis &axis, bool real_values)
  : wall(has_mirrored_walls(axis)), half(wall || (real_values && !is_legendre(axis))),
    is_polynomial(is_legendre(axis))
{
  period = (wall ? 2 : 1) * n_intervals(axis);
  length = (wall ? 2 : 1) * (axis.upper - axis.lower);
  size = half ? period / 2 + 1 : period;
  // So the degree is a mode's number, and the same share of the period as that of a wave.
  if (is_polynomial)
    period = 2 * (size = axis.points);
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
  if (is_polynomial)
    return {size, 0};
  const std::size_t first = std::min((2 * period + (shifted ? 2 : 5)) / 6, size);
  return {first, (half ? size : period + 1 - first) - first};
}

Range ModeAxis::dropped_of_owned() const
{
  const Range own = overlap(dropped(), owned);
  return {own.begin - owned.begin, own.size};
}

long double ModeAxis::wavenumber(std::size_t index) const
{
  return is_polynomial ? 0 : two_pi / length * (number(index) + (shifted ? 0.5L : 0));
}

std::vector<Complex> ModeAxis::waves_at(double offset) const
{
  if (is_polynomial)
  {
    const std::vector<double> values = legendre_values(size, 2.L * offset / length - 1);
    return {values.begin(), values.end()};
  }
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

Space::Space(const Grid &grid, bool complex, const Communicator &ranks, unsigned threads,
             const Nodes &nodes)
  : communicator(can_be_shared(grid) ? ranks : Communicator()), slab(grid, communicator, nodes),
    complex(complex), threads(threads), walls(axes_with_walls(grid))
{
  for (unsigned a = 0; a < 3; ++a)
  {
    modes[a] = ModeAxis(grid.axis(a), a == 0 && !complex);
  }
  if (communicator.size() > 1)
  {
    const unsigned split = grid.dimension() - 2;
    if (split == 1)
      std::swap(order[1], order[2]);
    modes[split].owned = share_of(modes[split].size, communicator.rank(), communicator.size());
  }
  lay_out();
}

void Space::lay_out()
{
  const std::size_t width = is_thin() ? modes[0].size * mode_width() / 2 : Strips::full_width;
  strips = Strips(modes[0].owned.size * mode_width() / 2, modes[order[1]].owned.size,
                  modes[order[2]].owned.size, width);
}

bool Space::is_thin() const
{
  // So many real lines fill the widest lanes.
  constexpr std::size_t least_lines = 16;
  return modes[0].is_polynomial || grid().size() < least_lines * grid().axis(0).points;
}

Space Space::packed() const
{
  Space space = *this;
  space.is_packed = !complex && walls + 1 == 1U << grid().dimension() &&
                    (communicator.size() == 1 || grid().dimension() == 3);
  if (ModeAxis &along = space.modes[0]; space.is_packed)
    along.owned.size = along.size += along.size % 2;
  space.lay_out();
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

ModeIndex Space::index_of(std::size_t mode) const
{
  const std::size_t per_entry = 2 / mode_width();
  const Strip strip = strips.strip_of(mode / per_entry / strips.column_size());
  const Range along = modes_of(strip);
  const std::size_t place = mode - per_entry * strip.offset;
  const std::size_t line = place / along.size;
  ModeIndex index{along.begin + place % along.size};
  index[order[1]] = line % strips.pitch;
  index[order[2]] = modes[order[2]].owned.begin + line / strips.pitch;
  return index;
}

bool Space::is_dropped(const Strip &strip, std::size_t first_mode) const
{
  const std::size_t per_entry = 2 / mode_width();
  const Range own{first_mode + per_entry * strip.first_column, per_entry * strip.width};
  return overlap(modes[0].dropped(), own).size == own.size;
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
  const Range dropped = modes[0].dropped();
  for_each_row(
    [&](const ModeRow &row)
    {
      if (!modes[1].is_kept(row.start[1]) || !modes[2].is_kept(row.start[2]))
        return;
      const Range gap = overlap(dropped, {row.start[0], row.modes.size});
      const std::size_t gap_begin = row.modes.begin + gap.begin - row.start[0];
      if (gap_begin > row.modes.begin)
        add(row.modes.begin, gap_begin);
      if (gap_begin + gap.size < row.modes.end())
        add(gap_begin + gap.size, row.modes.end());
    });
  return kept;
}

double Space::mean_square(const Spectrum &spectrum, Parity parity) const
{
  return mean_squares(spectrum, parity, {}, 1)[0];
}

std::vector<double> Space::mean_squares(const Spectrum &spectrum, Parity parity, const Bands &bands,
                                        std::size_t n) const
{
  const ModeAxis along = modes_of(0, parity);
  const ModeAxis of_rows = modes_of(order[1], parity);
  const ModeAxis of_planes = modes_of(order[2], parity);
  const auto band_of = [&](unsigned axis, std::size_t index)
  { return bands[axis].empty() ? 0 : bands[axis][index]; };
  std::vector<double> row_weights(strips.n_rows);
  for (std::size_t row = 0; row < strips.n_rows; ++row)
    row_weights[row] = of_rows.multiplicity(row);
  std::vector<double> totals(n);
  std::vector<double> sums; // of each band, and each double of a strip's rows
  for (std::size_t k = 0; k < strips.n_strips() && !spectrum.empty(); ++k)
  {
    const Strip strip = strips.strip(k);
    const std::size_t length = 2 * strip.width;
    const std::size_t n_sums = grid().dimension() > 1 ? n : 1;
    sums.assign(n_sums * length, 0.);
    const double *values = as_doubles(spectrum.data() + strip.offset);
    for (std::size_t plane = of_planes.owned.begin; plane < of_planes.owned.end();
         ++plane, values += strips.pitch * length)
      in_simd<add_squares>(
        values, length, strips.n_rows, row_weights.data(), of_planes.multiplicity(plane),
        n_sums > 1 ? bands[order[1]].data() : nullptr, band_of(order[2], plane), sums.data());
    const Range own = modes_of(strip);
    for (std::size_t band = 0; band < n_sums; ++band)
      for (std::size_t i = 0; i < own.size; ++i)
      {
        const double *parts = &sums[band * length + i * mode_width()];
        totals[std::max(band, band_of(0, own.begin + i))] +=
          along.multiplicity(own.begin + i) * (is_packed ? parts[0] : parts[0] + parts[1]);
      }
  }
  communicator.sum(totals.data(), totals.size());
  return totals;
}

Complex Space::value_of(const FourierSymbol &symbol, const ModeIndex &index, Parity parity) const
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
