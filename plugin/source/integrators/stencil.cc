#include "integrators/stencil.h"

#include "base/parallel.h"
#include "base/simd.h"
#include "spectral/space.h"

#include <atomic>
#include <cmath>

namespace tgm
{
namespace
{
// Beyond a wall lies the mirror image.
std::array<std::size_t, 2> neighbours(const Axis &axis, std::size_t j)
{
  const std::size_t n = axis.points;
  const bool periodic = axis.boundary == Boundary::periodic;
  return {j > 0 ? j - 1 : periodic ? n - 1 : 1, j + 1 < n ? j + 1 : periodic ? 0 : n - 2};
}

bool is_fixed(const Axis &axis, std::size_t j)
{
  return axis.boundary == Boundary::dirichlet && (j == 0 || j + 1 == axis.points);
}

// A line along x: its first point, its neighbours along y and z, and the axes' weights.
struct Line
{
  std::size_t start;
  std::array<const double *, 4> beside;
  std::array<double, 3> weights;
};

template <bool Verlet, unsigned Dimension>
TGM_KERNEL double sweep_line(const Axis &axis, const Sweep pass, const Line line)
{
  const double *u = pass.u + line.start;
  const double *shape = pass.shape != nullptr ? pass.shape + line.start : u;
  const auto update = [=](std::size_t i, double sides) __attribute__((always_inline))
  {
    const double twice = 2 * u[i];
    double a = line.weights[0] * (sides - twice) + pass.forcing * shape[i];
    for (unsigned d = 1; d < Dimension; ++d)
      a += line.weights[d] * (line.beside[2 * d - 2][i] + line.beside[2 * d - 1][i] - twice);
    if constexpr (Verlet)
      a = pass.next_velocity[line.start + i] = pass.velocity[line.start + i] + pass.kick * a;
    return pass.next[line.start + i] = u[i] + pass.drift * a;
  };
  const std::size_t last = axis.points - 1;
  double sum = 0;
#pragma omp simd reduction(+ : sum)
  for (std::size_t i = 1; i < last; ++i)
    sum += update(i, u[i - 1] + u[i + 1]);
  for (std::size_t i = 0; i <= last; i += std::max<std::size_t>(last, 1))
    if (const auto [left, right] = neighbours(axis, i); !is_fixed(axis, i))
      sum += update(i, u[left] + u[right]);
  return sum;
}

template <bool Verlet>
double sweep_lines(const Slab &slab, const Halo &halo, const Sweep &pass, std::size_t begin,
                   std::size_t end)
{
  const Grid &grid = slab.grid;
  const std::array<Axis, 3> axes = {grid.axis(0), grid.axis(1), grid.axis(2)};
  const std::size_t nx = axes[0].points;
  const std::size_t ny = axes[1].points;
  const auto kernel = std::array{in_simd<sweep_line<Verlet, 1>>, in_simd<sweep_line<Verlet, 2>>,
                                 in_simd<sweep_line<Verlet, 3>>}[grid.dimension() - 1];
  Line line{};
  for (unsigned a = 0; a < 3; ++a)
    line.weights[a] = pass.diffusivity / (axes[a].spacing() * axes[a].spacing());
  double sum = 0;
  for (std::size_t l = begin; l < end; ++l)
  {
    const std::size_t j = (slab.lines.begin + l) % ny;
    const std::size_t k = (slab.lines.begin + l) / ny;
    if (is_fixed(axes[1], j) || is_fixed(axes[2], k))
      continue;
    const auto [south, north] = neighbours(axes[1], j);
    const auto [below, above] = neighbours(axes[2], k);
    line.start = l * nx;
    if (grid.dimension() == 2)
      line.beside = {halo.layer(south), halo.layer(north)};
    else if (grid.dimension() == 3)
      line.beside = {halo.layer(k) + south * nx, halo.layer(k) + north * nx,
                     halo.layer(below) + j * nx, halo.layer(above) + j * nx};
    sum += kernel(axes[0], pass, line);
  }
  return sum;
}
} // namespace

bool sweep(const Slab &slab, const Halo &halo, const Sweep &pass, unsigned threads)
{
  std::atomic<bool> finite = true;
  parallel_for(threads, slab.lines.size, slab.line_length(),
               [&](std::size_t begin, std::size_t end, unsigned /*worker*/)
               {
                 const FlushSubnormals flush;
                 if (!std::isfinite(pass.velocity != nullptr
                                      ? sweep_lines<true>(slab, halo, pass, begin, end)
                                      : sweep_lines<false>(slab, halo, pass, begin, end)))
                   finite = false;
               });
  return finite;
}

double stencil_radius(const Grid &grid)
{
  double radius = 0;
  for (unsigned a = 0; a < grid.dimension(); ++a)
  {
    const ModeAxis modes(grid.axis(a), true);
    const std::size_t top = modes.size - (grid.axis(a).boundary == Boundary::dirichlet ? 2 : 1);
    radius += static_cast<double>(modes.derivative_factor(top, 2, Discretisation::stencil));
  }
  return radius;
}

void clear_walls(const Slab &slab, Array<double> &values)
{
  const Grid &grid = slab.grid;
  for (std::size_t a = 0, stride = 1; a < grid.dimension(); stride *= grid.axis(a++).points)
  {
    const Axis axis = grid.axis(a);
    for (std::size_t i = 0; axis.boundary == Boundary::dirichlet && i < values.size(); ++i)
      if (is_fixed(axis, (slab.first_point() + i) / stride % axis.points))
        values[i] = 0;
  }
}
} // namespace tgm
