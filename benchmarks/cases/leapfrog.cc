#include "leapfrog.h"

#include "base/simd.h"

namespace tgm::benchmark
{
namespace
{
// Three planes of this many lines stay in the second-level cache, so each value is loaded once.
constexpr std::size_t band_lines = 32;

TGM_KERNEL void sweep(std::size_t n, double courant_squared, double forcing, const double *shape,
                      const double *current, double *other)
{
  const double centre = 2 - 6 * courant_squared;
  for (std::size_t band = 0; band < n; band += band_lines)
    for (std::size_t z = 0; z < n; ++z)
      for (std::size_t y = band; y < std::min(n, band + band_lines); ++y)
      {
        const std::size_t start = (z * n + y) * n;
        const double *u = current + start;
        const double *south = current + (z * n + (y + n - 1) % n) * n;
        const double *north = current + (z * n + (y + 1) % n) * n;
        const double *below = current + ((z + n - 1) % n * n + y) * n;
        const double *above = current + ((z + 1) % n * n + y) * n;
        const auto update = [&](std::size_t x, double along)
        {
          other[start + x] = centre * u[x] - other[start + x] + forcing * shape[start + x] +
                             courant_squared * (along + south[x] + north[x] + below[x] + above[x]);
        };
        update(0, u[n - 1] + u[1]);
#pragma omp simd
        for (std::size_t x = 1; x < n - 1; ++x)
          update(x, u[x - 1] + u[x + 1]);
        update(n - 1, u[n - 2] + u[0]);
      }
}
} // namespace

Leapfrog::Leapfrog(std::size_t points_per_axis, double step, Array<double> source_shape)
  : n(points_per_axis), step(step), shape(std::move(source_shape)), current(shape.size(), 0.),
    previous(shape.size(), 0.)
{
}

void Leapfrog::advance(double source_amplitude)
{
  const FlushSubnormals flush;
  in_simd<sweep>(n, std::pow(step * static_cast<double>(n), 2), step * step * source_amplitude,
                 shape.data(), current.data(), previous.data());
  std::swap(current, previous);
}
} // namespace tgm::benchmark
