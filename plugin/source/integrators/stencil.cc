#include "integrators/stencil.h"

#include "base/parallel.h"
#include "base/simd.h"
#include "spectral/stencil_weights.h"

#include <atomic>
#include <cmath>
#include <cstring>

namespace tgm
{
// A line along x.
struct Stencil::Line
{
  // By axis less 1, distance less 1, and side.
  using Neighbours = std::array<std::array<std::array<const double *, 2>, largest_reach>, 2>;
  using Weights = std::array<std::array<double, largest_reach>, 3>;

  std::size_t start;
  Range moving;
  const Image *end_images;
  const double *medium;
  Neighbours beside, medium_beside;
  Weights weights;
  double decay;
};

namespace
{
Stencil::Image image_of(const Axis &axis, unsigned a, Parity odd_walls, long place)
{
  const auto n = static_cast<long>(axis.points);
  if (!axis.has_walls())
    return {static_cast<std::size_t>((place % n + n) % n), 1};
  double sign = 1;
  while (place < 0 || place >= n)
  {
    sign *= is_odd_at(odd_walls, {a, place > 0}) ? -1 : 1;
    place = place < 0 ? -place : 2 * (n - 1) - place;
  }
  return {static_cast<std::size_t>(place), sign};
}

// The update of one line, for one point at a time or for four.
template <int Reach, unsigned Dimension, bool Verlet, bool Varies>
struct LineSweep
{
  static constexpr bool is_in_flux = Varies && !Verlet;

  template <typename Values>
  TGM_KERNEL static void load(Values &values, const double *from)
  {
    std::memcpy(&values, from, sizeof values);
  }

  // At point i. `along` and `medium_along` point at it too, and go on for Reach on both sides.
  template <typename Values>
  TGM_KERNEL void update(std::size_t i, const double *along, const double *medium_along,
                         Values &sum) const
  {
    Values u, a, lower, upper, c, c_lower, c_upper;
    load(u, along);
    load(a, shape + i);
    a *= pass.forcing;
    Values curvature = Varies ? Values{} : a - line.decay * u;
    if constexpr (Varies)
      load(c, line.medium + i);
#pragma GCC unroll 3
    for (unsigned axis = 0; axis < Dimension; ++axis)
#pragma GCC unroll 4
      for (int m = 0; m < Reach; ++m)
      {
        load(lower, axis == 0 ? along - m - 1 : line.beside[axis - 1][m][0] + i);
        load(upper, axis == 0 ? along + m + 1 : line.beside[axis - 1][m][1] + i);
        if constexpr (is_in_flux)
        {
          load(c_lower, axis == 0 ? medium_along - m - 1 : line.medium_beside[axis - 1][m][0] + i);
          load(c_upper, axis == 0 ? medium_along + m + 1 : line.medium_beside[axis - 1][m][1] + i);
          curvature +=
            weights[axis][m] * ((c + c_lower) * (lower - u) + (c + c_upper) * (upper - u));
        }
        else
          curvature += weights[axis][m] * (lower + upper - 2 * u);
      }
    if constexpr (is_in_flux)
      a += 0.5 * curvature;
    else if constexpr (Varies)
      a += c * curvature;
    else
      a = curvature;
    if constexpr (Verlet)
    {
      Values velocity;
      load(velocity, pass.velocity + start + i);
      a = velocity + pass.kick * a;
      std::memcpy(pass.next_velocity + start + i, &a, sizeof a);
    }
    u += pass.drift * a;
    std::memcpy(pass.next + start + i, &u, sizeof u);
    sum += u;
  }

  // What comes from memory: all but the layers that earlier lines have read.
  TGM_KERNEL void prefetch(std::size_t i) const
  {
    __builtin_prefetch(line.beside[1][Reach - 1][1] + i);
    __builtin_prefetch(shape + i);
    __builtin_prefetch(pass.next + start + i, 1);
    if constexpr (Verlet)
      __builtin_prefetch(pass.velocity + start + i);
  }

  // Copies, which the compiler knows that no store can change.
  const Sweep pass;
  const Stencil::Line::Weights weights;
  const std::size_t start;
  const double *shape;
  const Stencil::Line &line;
};

// The line's first and last four points are copied with their images, so that they too are updated
// at once. A line of under eight points is copied whole.
template <int Reach, unsigned Dimension, bool Verlet, bool Varies>
TGM_KERNEL double sweep_line(const Sweep &pass, const Stencil::Line &line)
{
  using Four = double __attribute__((vector_size(32)));
  using Own = LineSweep<Reach, Dimension, Verlet, Varies>;
  constexpr std::size_t padded = 4 + 2 * Reach;
  constexpr std::size_t ahead = 128;
  const double *u = pass.u + line.start;
  const double *medium = Own::is_in_flux ? line.medium : u;
  const Own own{pass, line.weights, line.start, pass.shape != nullptr ? pass.shape + line.start : u,
                line};
  const std::size_t first = line.moving.begin;
  const std::size_t end = line.moving.end();
  const bool is_short = line.moving.size < 8;
  std::array<double, 2 * padded> ends, medium_ends;
  for (std::size_t p = 0; p < 2 * padded; ++p)
  {
    const auto [index, sign] = line.end_images[p];
    ends[p] = sign * u[index];
    medium_ends[p] = medium[index];
  }

  const std::size_t singles_end = is_short ? end : end - 4;
  const std::size_t n_ends = is_short ? 0 : 2;
  Four sums{};
  std::size_t i = is_short ? first : first + 4;
  for (; i + 8 <= end; i += 4)
  {
    if constexpr (Dimension == 3)
      own.prefetch(i + ahead);
    own.update(i, u + i, medium + i, sums);
  }
  double sum = 0;
#pragma GCC unroll 1
  for (; i < singles_end; ++i)
    own.update(i, is_short ? &ends[i - first + Reach] : u + i,
               is_short ? &medium_ends[i - first + Reach] : medium + i, sum);
    // These come last, since a wide load must wait for narrow stores.
#pragma GCC unroll 1
  for (std::size_t side = 0; side < n_ends; ++side)
    own.update(side == 0 ? first : end - 4, &ends[side * padded + Reach],
               &medium_ends[side * padded + Reach], sums);
  return sum + sums[0] + sums[1] + sums[2] + sums[3];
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
  : space(space), dimension(space.grid().dimension()), nx(space.slab.line_length()), kind(kind),
    odd_walls(odd_walls), coefficients(coefficients), medium(medium),
    halo(space.slab, space.communicator, 1, reach_of(kind)), medium_halo(halo)
{
  const long reach = reach_of(kind);
  for (unsigned a = 0; a < 3; ++a)
  {
    const Axis &axis = space.grid().axis(a);
    for (long place = -reach; a > 0 && place < static_cast<long>(axis.points) + reach; ++place)
      images[a].push_back(image_of(axis, a, odd_walls, place));
    const auto n_fixed = [&](bool is_upper) -> std::size_t {
      return axis.has_walls() && is_odd_at(odd_walls, {a, is_upper}) ? 1 : 0;
    };
    moving[a] = {n_fixed(false), axis.points - n_fixed(false) - n_fixed(true)};
  }
  const long padded = 4 + 2 * reach;
  const long gap = moving[0].size < 8 ? 0 : static_cast<long>(moving[0].size) - 4 - padded;
  for (long p = 0; p < 2 * padded; ++p)
    end_images.push_back(
      image_of(space.grid().axis(0), 0, odd_walls,
               static_cast<long>(moving[0].begin) - reach + p + (p < padded ? 0 : gap)));
  const std::size_t n_beside = 2 * reach * (dimension - 1);
  scratch.assign(std::min<std::size_t>(space.threads, space.slab.lines.size + 1),
                 Array<double>(n_beside * nx));
  if (medium.is_in_flux)
    medium_halo.exchange(medium.values.data());
}

void Stencil::find_neighbours(std::size_t j, std::size_t k, Line &line, double *negated) const
{
  const unsigned reach = reach_of(kind);
  for (unsigned a = 1; a < dimension; ++a)
    for (unsigned m = 1; m <= reach; ++m)
      for (unsigned side = 0; side < 2; ++side)
      {
        const auto [index, sign] =
          images[a][(a == 1 ? j : k) + (side == 0 ? reach - m : reach + m)];
        const std::size_t layer = a + 1 == dimension ? index : k;
        const std::size_t offset = dimension == 2 ? 0 : (a == 1 ? index : j) * nx;
        const double *values = halo.layer(layer) + offset;
        if (sign < 0)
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
  const unsigned reach = reach_of(kind);
  const std::size_t ny = grid.axis(1).points;
  const bool varies = !medium.values.empty();
  const LineKernel kernel = line_kernel(reach, dimension, pass.velocity != nullptr, varies);
  Line line{0, moving[0], end_images.data(), nullptr, {}, {}, {}, coefficients.decay};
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
  parallel_for(space.threads, space.slab.lines.size, nx,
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
  for (unsigned a = 0; a < dimension; ++a)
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
  for (std::size_t a = 0, stride = 1; a < dimension; stride *= grid.axis(a++).points)
  {
    const std::size_t n = grid.axis(a).points;
    for (std::size_t i = 0; moving[a].size < n && i < values.size(); ++i)
      if (is_fixed(a, (space.slab.first_point() + i) / stride % n))
        values[i] = 0;
  }
}
} // namespace tgm
