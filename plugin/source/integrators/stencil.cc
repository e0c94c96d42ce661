#include "integrators/stencil.h"

#include "base/parallel.h"
#include "base/simd.h"
#include "spectral/stencil_weights.h"

#include <atomic>
#include <cmath>

namespace tgm
{
// A line along x.
struct Stencil::Line
{
  // By axis less 1, distance less 1, and side.
  using Neighbours = std::array<std::array<std::array<const double *, 2>, largest_reach>, 2>;

  std::size_t start;
  Range moving;
  const Image *images;
  const double *medium;
  Neighbours beside, medium_beside;
  std::array<std::array<double, largest_reach>, 3> weights;
  double decay;
};

namespace
{
Stencil::Image image_of(const Axis &axis, unsigned a, Parity odd_walls, long place)
{
  const auto n = static_cast<long>(axis.points);
  if (!axis.has_walls())
    return {static_cast<std::size_t>((place % n + n) % n), false};
  bool is_negated = false;
  while (place < 0 || place >= n)
  {
    is_negated = is_negated != is_odd_at(odd_walls, {a, place > 0});
    place = place < 0 ? -place : 2 * (n - 1) - place;
  }
  return {static_cast<std::size_t>(place), is_negated};
}

// `along` and `medium_along` start at the first of the points, and go on for Reach on both sides.
template <int Reach, unsigned Dimension, bool Verlet, bool Varies>
TGM_KERNEL double sweep_points(const Sweep &pass, const Stencil::Line &line, Range points,
                               const double *along, const double *medium_along)
{
  // Copies, which the compiler knows that the loop cannot change.
  const auto weights = line.weights;
  const double decay = line.decay;
  const double forcing = pass.forcing;
  const double kick = pass.kick;
  const double drift = pass.drift;
  const double *shape = (pass.shape != nullptr ? pass.shape : pass.u) + line.start;
  const double *velocity = Verlet ? pass.velocity + line.start : nullptr;
  double *next_velocity = Verlet ? pass.next_velocity + line.start : nullptr;
  double *next = pass.next + line.start;
  const auto first = static_cast<long>(points.begin);
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (long p = 0; p < static_cast<long>(points.size); ++p)
  {
    const long i = first + p;
    const double u = along[p];
    double a = 0;
#pragma GCC unroll 3
    for (unsigned axis = 0; axis < Dimension; ++axis)
    {
      double own = 0;
#pragma GCC unroll 4
      for (int m = 0; m < Reach; ++m)
      {
        const double lower = axis == 0 ? along[p - m - 1] : line.beside[axis - 1][m][0][i];
        const double upper = axis == 0 ? along[p + m + 1] : line.beside[axis - 1][m][1][i];
        if constexpr (Varies && !Verlet)
        {
          const double c = medium_along[p];
          const double c_lower =
            axis == 0 ? medium_along[p - m - 1] : line.medium_beside[axis - 1][m][0][i];
          const double c_upper =
            axis == 0 ? medium_along[p + m + 1] : line.medium_beside[axis - 1][m][1][i];
          own += weights[axis][m] * ((c + c_lower) * (lower - u) + (c + c_upper) * (upper - u));
        }
        else
          own += weights[axis][m] * (lower + upper - 2 * u);
      }
      a = axis == 0 ? own : a + own;
    }
    if constexpr (Varies)
      a *= Verlet ? line.medium[i] : 0.5;
    a = a + forcing * shape[i] - decay * u;
    if constexpr (Verlet)
      a = next_velocity[i] = velocity[i] + kick * a;
    sum += next[i] = u + drift * a;
  }
  return sum;
}

// The line's ends are copied with their images, so that the same SIMD loop serves there too.
template <int Reach, unsigned Dimension, bool Verlet, bool Varies>
TGM_KERNEL double sweep_line(const Sweep &pass, const Stencil::Line &line)
{
  const std::size_t head = std::min<std::size_t>(largest_reach, line.moving.size);
  const std::size_t tail = std::min<std::size_t>(largest_reach, line.moving.size - head);
  const std::array<std::size_t, 4> cuts = {line.moving.begin, line.moving.begin + head,
                                           line.moving.end() - tail, line.moving.end()};
  const double *u = pass.u + line.start;
  std::array<double, largest_reach + 2 * Reach> end{};
  auto medium_end = end;
  double sum = 0;
#pragma GCC unroll 1
  for (unsigned part = 0; part < 3; ++part)
  {
    const Range points{cuts[part], cuts[part + 1] - cuts[part]};
    const bool is_end = part != 1;
    for (std::size_t p = 0; is_end && p < points.size + Reach + Reach; ++p)
    {
      const auto [index, is_negated] = line.images[points.begin + p];
      end[p] = is_negated ? -u[index] : u[index];
      if constexpr (Varies && !Verlet)
        medium_end[p] = line.medium[index];
    }
    sum += sweep_points<Reach, Dimension, Verlet, Varies>(
      pass, line, points, is_end ? &end[Reach] : u + points.begin,
      is_end || !Varies ? &medium_end[Reach] : line.medium + points.begin);
  }
  return sum;
}

using LineKernel = double (*)(const Sweep &, const Stencil::Line &);

// A kernel's number is 4 * (3 * (reach - 1) + dimension - 1) + 2 * Verlet + Varies.
template <int... Number>
constexpr std::array<LineKernel, sizeof...(Number)>
line_kernels(std::integer_sequence<int, Number...> /*numbers*/)
{
  return {in_simd<
    sweep_line<Number / 12 + 1, Number / 4 % 3 + 1, Number / 2 % 2 == 1, Number % 2 == 1>>...};
}

LineKernel line_kernel(unsigned reach, unsigned dimension, bool verlet, bool varies)
{
  constexpr auto kernels = line_kernels(std::make_integer_sequence<int, 12 * largest_reach>());
  return kernels[4 * (3 * (reach - 1) + dimension - 1) + (verlet ? 2 : 0) + (varies ? 1 : 0)];
}
} // namespace

Stencil::Stencil(const Space &space, Discretisation kind, Parity odd_walls,
                 const StencilCoefficients &coefficients, const StencilMedium &medium)
  : space(space), kind(kind), odd_walls(odd_walls), coefficients(coefficients), medium(medium),
    halo(space.slab, space.communicator, 1, reach_of(kind)), medium_halo(halo)
{
  const long reach = reach_of(kind);
  for (unsigned a = 0; a < 3; ++a)
  {
    const Axis &axis = space.grid().axis(a);
    for (long place = -reach; place < static_cast<long>(axis.points) + reach; ++place)
      images[a].push_back(image_of(axis, a, odd_walls, place));
    const auto n_fixed = [&](bool is_upper) -> std::size_t {
      return axis.has_walls() && is_odd_at(odd_walls, {a, is_upper}) ? 1 : 0;
    };
    moving[a] = {n_fixed(false), axis.points - n_fixed(false) - n_fixed(true)};
  }
  const std::size_t n_beside = 2 * reach * (space.grid().dimension() - 1);
  scratch.assign(std::min<std::size_t>(space.threads, space.slab.lines.size + 1),
                 Array<double>(n_beside * space.slab.line_length()));
  if (medium.is_in_flux)
    medium_halo.exchange(medium.values.data());
}

void Stencil::find_neighbours(std::size_t j, std::size_t k, Line &line, double *negated) const
{
  const unsigned dimension = space.grid().dimension();
  const unsigned reach = reach_of(kind);
  const std::size_t nx = space.slab.line_length();
  for (unsigned a = 1; a < dimension; ++a)
    for (unsigned m = 1; m <= reach; ++m)
      for (unsigned side = 0; side < 2; ++side)
      {
        const auto [index, is_negated] =
          images[a][(a == 1 ? j : k) + (side == 0 ? reach - m : reach + m)];
        const std::size_t layer = a + 1 == dimension ? index : k;
        const std::size_t offset = dimension == 2 ? 0 : (a == 1 ? index : j) * nx;
        const double *values = halo.layer(layer) + offset;
        if (is_negated)
        {
          std::transform(values, values + nx, negated, std::negate<>());
          values = std::exchange(negated, negated + nx);
        }
        line.beside[a - 1][m - 1][side] = values;
        if (medium.is_in_flux)
          line.medium_beside[a - 1][m - 1][side] = medium_halo.layer(layer) + offset;
      }
}

double Stencil::sweep_lines(const Sweep &pass, std::size_t begin, std::size_t end,
                            double *negated) const
{
  constexpr std::size_t cached_values = 32768;
  const Grid &grid = space.grid();
  const unsigned dimension = grid.dimension();
  const unsigned reach = reach_of(kind);
  const std::size_t nx = space.slab.line_length();
  const std::size_t ny = grid.axis(1).points;
  const bool varies = !medium.values.empty();
  const LineKernel kernel = line_kernel(reach, dimension, pass.velocity != nullptr, varies);
  Line line{0, moving[0], images[0].data(), nullptr, {}, {}, {}, coefficients.decay};
  for (unsigned a = 0; a < dimension; ++a)
  {
    const double spacing = grid.axis(a).spacing();
    for (unsigned m = 0; m < reach; ++m)
      line.weights[a][m] = static_cast<double>(weights_of(kind)[m]) *
                           coefficients.diffusivities[a] / (spacing * spacing);
  }
  // In 3D it goes up through narrow strips of the layers, which then stay in the cache until their
  // last use.
  const std::size_t strip =
    dimension < 3 ? ny : std::max<std::size_t>(cached_values / (nx * (2 * reach + 1)), 8);
  const std::size_t first = space.slab.lines.begin + begin;
  const std::size_t last = space.slab.lines.begin + end;
  double sum = 0;
  for (std::size_t south = 0; south < ny; south += strip)
    for (std::size_t k = first / ny; k * ny < last; ++k)
      for (std::size_t l = std::max(first, k * ny + south);
           l < std::min(last, k * ny + std::min(south + strip, ny)); ++l)
        if (const std::size_t j = l - k * ny; !is_fixed(1, j) && !is_fixed(2, k))
        {
          line.start = (l - space.slab.lines.begin) * nx;
          line.medium = varies ? &medium.values[line.start] : nullptr;
          find_neighbours(j, k, line, negated);
          sum += kernel(pass, line);
        }
  return sum;
}

bool Stencil::sweep(const Sweep &pass)
{
  halo.exchange(pass.u);
  std::atomic<bool> finite = true;
  parallel_for(space.threads, space.slab.lines.size, space.slab.line_length(),
               [&](std::size_t begin, std::size_t end, unsigned worker)
               {
                 const FlushSubnormals flush;
                 if (!std::isfinite(sweep_lines(pass, begin, end, scratch[worker].data())))
                   finite = false;
               });
  return finite;
}

double Stencil::radius() const
{
  double largest = 0;
  for (const double value : medium.values)
    largest = std::max(largest, value);
  const bool varies = space.communicator.any(!medium.values.empty());
  double radius = 0;
  for (unsigned a = 0; a < space.grid().dimension(); ++a)
  {
    const Axis &axis = space.grid().axis(a);
    const ModeAxis modes = space.modes_of(a, odd_walls);
    std::size_t top = modes.period / 2;
    while (modes.is_empty(top))
      --top;
    radius += coefficients.diffusivities[a] *
              (varies && top > 0 ? largest_symbol(kind) / (axis.spacing() * axis.spacing())
                                 : static_cast<double>(modes.derivative_factor(top, 2, kind)));
  }
  return radius * (varies ? space.communicator.max(largest) : 1) + coefficients.decay;
}

void Stencil::clear_walls(Array<double> &values) const
{
  const Grid &grid = space.grid();
  for (std::size_t a = 0, stride = 1; a < grid.dimension(); stride *= grid.axis(a++).points)
  {
    const std::size_t n = grid.axis(a).points;
    for (std::size_t i = 0; moving[a].size < n && i < values.size(); ++i)
      if (is_fixed(a, (space.slab.first_point() + i) / stride % n))
        values[i] = 0;
  }
}
} // namespace tgm
