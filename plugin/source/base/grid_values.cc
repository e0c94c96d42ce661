#include "base/slab.h"

#include <algorithm>
#include <cstring>

namespace tgm
{
namespace
{
// The output function of SplitMix64.
std::uint64_t scramble(std::uint64_t bits)
{
  bits = (bits ^ bits >> 30U) * 0xBF58476D1CE4E5B9U;
  bits = (bits ^ bits >> 27U) * 0x94D049BB133111EBU;
  return bits ^ bits >> 31U;
}

// Each point's index and weight.
std::vector<std::pair<std::size_t, double>> lagrange_weights(const Axis &axis, double x,
                                                             std::size_t most)
{
  const auto points = static_cast<long>(axis.points);
  const long n = std::min(static_cast<long>(most), points);
  const double position = (x - axis.lower) / axis.spacing();
  long first = std::lround(position - static_cast<double>(n - 1) / 2);
  first = axis.has_walls() ? std::clamp(first, 0L, points - n) : first;
  std::vector<std::pair<std::size_t, double>> weights;
  for (long j = first; j < first + n; ++j)
  {
    double weight = 1;
    for (long other = first; other < first + n; ++other)
      weight *=
        other == j ? 1 : (position - static_cast<double>(other)) / static_cast<double>(j - other);
    weights.emplace_back((j % points + points) % points, weight);
  }
  return weights;
}
} // namespace

unsigned axes_with_walls(const Grid &grid)
{
  unsigned axes = 0;
  for (unsigned a = 0; a < 3; ++a)
    axes |= grid.axis(a).has_walls() ? 1U << a : 0;
  return axes;
}

bool has_open_sides(const Grid &grid)
{
  return grid.axis(0).boundary == Boundary::open || grid.axis(1).boundary == Boundary::open ||
         grid.axis(2).boundary == Boundary::open;
}

Complex interpolate_locally(const Slab &slab, const Array<double> &values, unsigned width,
                            const Point &point, std::size_t n)
{
  const Grid &grid = slab.grid;
  const auto along_x = lagrange_weights(grid.axis(0), point[0], n);
  const auto along_y = lagrange_weights(grid.axis(1), point[1], n);
  Complex sum = 0;
  for (const auto &[k, of_z] : lagrange_weights(grid.axis(2), point[2], n))
    for (const auto &[j, of_y] : along_y)
      if (const std::size_t line = k * grid.axis(1).points + j - slab.lines.begin;
          line < slab.lines.size)
        for (const auto &[i, of_x] : along_x)
          for (unsigned part = 0; part < width; ++part)
            as_doubles(&sum)[part] +=
              of_x * of_y * of_z * values[(line * slab.line_length() + i) * width + part];
  return sum;
}

double trapezoid_weight(const Axis &axis, std::size_t j)
{
  const bool on_wall = axis.has_walls() && (j == 0 || j + 1 == axis.points);
  return (on_wall ? 0.5 : 1) * axis.spacing() / (axis.upper - axis.lower);
}

std::size_t fast_size(std::size_t n)
{
  for (n += n % 2;; n += 2)
  {
    std::size_t rest = n;
    for (const std::size_t prime : {2, 3, 5, 7})
      while (rest % prime == 0)
        rest /= prime;
    if (rest == 1)
      return n;
  }
}

Array<double> noise_values(const Slab &slab, double seed)
{
  std::uint64_t stream = 0;
  std::memcpy(&stream, &seed, sizeof stream);
  stream = scramble(stream);
  Array<double> values(slab.size());
  for (std::size_t k = 0; k < slab.size(); ++k)
  {
    const std::uint64_t bits =
      scramble(stream + (slab.first_point() + k + 1) * 0x9E3779B97F4A7C15U);
    values[k] = static_cast<double>(bits >> 11U) * 0x1p-52 - 1;
  }
  return values;
}

Array<double> resampled(const Array<double> &values, const Grid &from, const Grid &to,
                        unsigned width, const Communicator &ranks,
                        const std::function<std::size_t(unsigned a, std::size_t j)> &source)
{
  const Slab given(from, ranks);
  const Slab wanted(to, ranks);
  const std::size_t nx = to.axis(0).points;
  const std::size_t ny = to.axis(1).points;
  std::vector<std::size_t> along(nx);
  for (std::size_t i = 0; i < nx; ++i)
    along[i] = source(0, i);
  const std::size_t lines_per_layer = to.dimension() == 3 ? ny : 1;
  Array<double> result(wanted.size() * width);
  // A layer may belong to another rank on the new grid, so all ranks get each in turn.
  Array<double> layer;
  for (std::size_t first = 0; first < to.size() / nx; first += lines_per_layer)
  {
    layer.assign(lines_per_layer * nx * width, 0.);
    for (std::size_t line = first; line < first + lines_per_layer; ++line)
      if (const std::size_t own =
            source(2, line / ny) * from.axis(1).points + source(1, line % ny) - given.lines.begin;
          own < given.lines.size)
        for (std::size_t i = 0; i < nx; ++i)
          std::copy_n(&values[(own * given.line_length() + along[i]) * width], width,
                      &layer[((line - first) * nx + i) * width]);
    if (to.dimension() > 1)
      ranks.sum(layer.data(), layer.size());
    if (first - wanted.lines.begin < wanted.lines.size)
      std::copy(layer.begin(), layer.end(), &result[(first - wanted.lines.begin) * nx * width]);
  }
  return result;
}
} // namespace tgm
