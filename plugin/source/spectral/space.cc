#include "spectral/space.h"

#include <cmath>

namespace tgm
{
namespace
{
constexpr long double two_pi = 6.283185307179586476925286766559L;
}

ModeAxis::ModeAxis(const Axis &axis, bool real_values)
  : wall(axis.boundary != Boundary::periodic), half(wall || real_values)
{
  period = wall ? 2 * (axis.points - 1) : axis.points;
  length = (wall ? 2 : 1) * (axis.upper - axis.lower);
  size = half ? period / 2 + 1 : period;
  owned = {0, size};
}

long ModeAxis::number(std::size_t index) const
{
  return static_cast<long>(index) - static_cast<long>(2 * index <= period ? 0 : period);
}

long double ModeAxis::wavenumber(std::size_t index) const
{
  return two_pi / length * number(index);
}

long double ModeAxis::derivative_factor(std::size_t index, unsigned order,
                                        Discretisation kind) const
{
  if (order % 2 == 1 && is_nyquist(index))
    return 0;
  long double first = wavenumber(index);
  long double root_of_second = first;
  if (kind == Discretisation::stencil && order > 0)
  {
    const long double spacing = static_cast<long double>(length) / period;
    root_of_second = 2 * std::sin(first * spacing / 2) / spacing;
    first = std::sin(first * spacing) / spacing;
  }
  long double factor = order % 2 == 1 ? first : 1;
  for (unsigned k = 0; k < order / 2; ++k)
    factor *= root_of_second * root_of_second;
  return factor;
}

Space::Space(const Grid &grid, bool complex, const Communicator &ranks, unsigned threads)
  : communicator(grid.dimension() > 1 ? ranks : Communicator()), slab(grid, communicator),
    complex(complex), threads(threads)
{
  for (unsigned a = 0; a < 3; ++a)
  {
    modes[a] = ModeAxis(grid.axis(a), a == 0 && !complex);
    walls |= modes[a].wall ? 1U << a : 0;
  }
  if (communicator.size() > 1)
  {
    const unsigned split = grid.dimension() - 2;
    std::swap(order[split], order[split + 1]);
    modes[split].owned = share_of(modes[split].size, communicator.rank(), communicator.size());
  }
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

double Space::mean_square(const Spectrum &spectrum) const
{
  return mean_square(spectrum, [](std::size_t /*mode*/) { return 1.; });
}

Complex Space::value_at(const Spectrum &spectrum, const Point &point, Parity parity) const
{
  std::array<std::vector<Complex>, 3> basis;
  for (unsigned a = 0; a < 3; ++a)
    for (std::size_t index = 0; index < modes[a].size; ++index)
    {
      const auto phase =
        static_cast<double>(modes[a].wavenumber(index) * (point[a] - grid().axis(a).lower));
      Complex wave = std::polar(modes[a].multiplicity(index), phase);
      if ((parity >> a & 1U) != 0)
        wave.real(0);
      else if (modes[a].wall || modes[a].is_nyquist(index))
        wave.imag(0);
      basis[a].push_back(wave);
    }
  Complex total = 0;
  for (std::size_t line = 0; line < n_lines() && !spectrum.empty(); ++line)
  {
    const std::array<std::size_t, 3> start = line_start(line);
    Complex sum = 0;
    for (std::size_t i = 0; i < line_length(); ++i)
      sum += times(basis[order[0]][i], spectrum[line * line_length() + i]);
    total += sum * basis[order[1]][start[order[1]]] * basis[order[2]][start[order[2]]];
  }
  communicator.sum(as_doubles(&total), 2);
  return complex ? total : total.real();
}
} // namespace tgm
