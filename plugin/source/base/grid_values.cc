#include "base/slab.h"

#include <algorithm>

namespace tgm
{
unsigned axes_with_walls(const Grid &grid)
{
  unsigned axes = 0;
  for (unsigned a = 0; a < 3; ++a)
    axes |= has_mirrored_walls(grid.axis(a)) ? 1U << a : 0;
  return axes;
}

unsigned legendre_axes(const Grid &grid)
{
  unsigned axes = 0;
  for (unsigned a = 0; a < 3; ++a)
    axes |= is_legendre(grid.axis(a)) ? 1U << a : 0;
  return axes;
}

bool has_open_sides(const Grid &grid)
{
  return is_open(grid.axis(0)) || is_open(grid.axis(1)) || is_open(grid.axis(2));
}

Grid closed(const Grid &grid)
{
  std::vector<Axis> axes;
  for (unsigned a = 0; a < grid.dimension(); ++a)
    if (Axis &axis = axes.emplace_back(grid.axis(a)); is_half_open(axis))
      axis = {std::max<std::size_t>(axis.points + 1, 3), axis.lower, axis.upper, Boundary::neumann};
  return Grid(axes);
}

Complex interpolate_locally(const Slab &slab, const Array<double> &values, unsigned width,
                            const Point &point, std::size_t n)
{
  const Grid &grid = slab.grid;
  const auto along_x = polynomial_weights(grid.axis(0), point[0], n);
  const auto along_y = polynomial_weights(grid.axis(1), point[1], n);
  Complex sum = 0;
  for (const auto &[k, of_z] : polynomial_weights(grid.axis(2), point[2], n))
    for (const auto &[j, of_y] : along_y)
      if (const std::size_t line = k * grid.axis(1).points + j - slab.lines.begin;
          line < slab.lines.size)
        for (const auto &[i, of_x] : along_x)
          for (unsigned part = 0; part < width; ++part)
            as_doubles(&sum)[part] +=
              of_x * of_y * of_z * values[(line * slab.line_length() + i) * width + part];
  return sum;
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

Array<double> resampled(const Array<double> &values, const Grid &from, const Grid &to,
                        unsigned width, const Communicator &ranks,
                        const std::function<PointWeights(unsigned a, std::size_t j)> &sources)
{
  const Slab given(from, ranks);
  const Slab wanted(to, ranks);
  std::array<std::vector<PointWeights>, 3> along;
  for (unsigned a = 0; a < 3; ++a)
    for (std::size_t j = 0; j < to.axis(a).points; ++j)
      along[a].push_back(sources(a, j));
  const std::size_t nx = to.axis(0).points;
  const std::size_t ny = to.axis(1).points;
  const auto add_line = [&](std::size_t line, double factor, double *sum)
  {
    for (std::size_t i = 0; i < nx; ++i)
      for (const auto &[source, weight] : along[0][i])
        for (unsigned part = 0; part < width; ++part)
          sum[i * width + part] +=
            factor * weight * values[(line * given.line_length() + source) * width + part];
  };
  const std::size_t lines_per_layer = to.dimension() == 3 ? ny : 1;
  Array<double> result(wanted.size() * width);
  // A layer may belong to another rank on the new grid, so all ranks get each in turn.
  Array<double> layer;
  for (std::size_t first = 0; first < to.size() / nx; first += lines_per_layer)
  {
    layer.assign(lines_per_layer * nx * width, 0.);
    for (std::size_t line = first; line < first + lines_per_layer; ++line)
      for (const auto &[k, of_z] : along[2][line / ny])
        for (const auto &[j, of_y] : along[1][line % ny])
          if (const std::size_t own = k * from.axis(1).points + j - given.lines.begin;
              own < given.lines.size)
            add_line(own, of_y * of_z, &layer[(line - first) * nx * width]);
    if (can_be_shared(to))
      ranks.sum(layer.data(), layer.size());
    if (first - wanted.lines.begin < wanted.lines.size)
      std::copy(layer.begin(), layer.end(), &result[(first - wanted.lines.begin) * nx * width]);
  }
  return result;
}

Array<double> at_coarse_points(Array<double> values, const Grid &fine, const Grid &coarse,
                               bool complex, const Communicator &ranks)
{
  // One Legendre axis at a time, since each of its points is made of all.
  Grid from = fine;
  for (unsigned along = 0; along < coarse.dimension(); ++along)
  {
    std::vector<Axis> axes;
    for (unsigned a = 0; a < coarse.dimension(); ++a)
      axes.push_back((a > along && is_legendre(fine.axis(a)) ? fine : coarse).axis(a));
    const Grid to(axes);
    const auto sources = [&](unsigned a, std::size_t j) -> PointWeights
    {
      if (!is_legendre(to.axis(a)) || to.axis(a).points == from.axis(a).points)
        return {{nearest_point(from.axis(a), to.axis(a).coordinate(j)), 1}};
      PointWeights weights;
      for (const double weight : series_weights(from.axis(a), to.axis(a).coordinate(j)))
        weights.emplace_back(weights.size(), weight);
      return weights;
    };
    if (to.size() != from.size())
      values = resampled(values, from, to, complex ? 2 : 1, ranks, sources);
    from = to;
  }
  return values;
}
} // namespace tgm
