#pragma once

#include "elements/locator.h"
#include "model/problem.h"

namespace tgm
{
// The equally spaced points that a plot shows, in the middle slice along z: every few along x and
// y, and between the points of a Legendre axis or a mesh. Outside a mesh the values are NaN.
class Picture
{
public:
  Picture(const Problem &problem, const Communicator &ranks, std::size_t most_per_axis)
    : slab(problem.grid, ranks), ranks(ranks), mesh(problem.mesh)
  {
    if (mesh)
    {
      locate_pixels(most_per_axis);
      return;
    }
    const Grid &grid = slab.grid;
    // A cubic is smooth enough for the eye, and a jump in a phase rings only nearby.
    constexpr std::size_t n_interpolated = 4;
    constexpr std::size_t least_resampled = 400;
    for (unsigned a = 0; a < 2; ++a)
    {
      const Axis &axis = grid.axis(a);
      shown[a] = axis;
      if (is_legendre(axis))
        shown[a] = {std::min(std::max(4 * axis.points, least_resampled), most_per_axis), axis.lower,
                    axis.upper, Boundary::neumann};
      strides[a] = (shown[a].points + most_per_axis - 1) / most_per_axis;
      for (std::size_t j = 0; j < shown[a].points; j += strides[a])
        sources[a].push_back(is_legendre(axis)
                               ? polynomial_weights(axis, shown[a].coordinate(j), n_interpolated)
                               : PointWeights{{j, 1}});
    }
  }

  std::size_t size(unsigned a) const { return sources[a].size(); }
  double spacing(unsigned a) const { return shown[a].spacing() * static_cast<double>(strides[a]); }
  double coordinate(unsigned a, std::size_t j) const { return shown[a].coordinate(j * strides[a]); }

  // Collects value(k), for this rank's points k, from all ranks. x runs fastest.
  template <typename Value>
  std::vector<double> take(const Value &value) const
  {
    if (mesh)
    {
      Array<double> values(mesh->points.owned.size);
      for (std::size_t k = 0; k < values.size(); ++k)
        values[k] = value(k);
      return on_mesh(values);
    }
    const Grid &grid = slab.grid;
    const std::size_t first_line = grid.axis(2).points / 2 * grid.axis(1).points;
    std::vector<double> pixels(size(0) * size(1));
    for (std::size_t j = 0; j < size(1); ++j)
      for (const auto &[row, of_y] : sources[1][j])
        for (std::size_t i = 0; i < size(0) && slab.lines.holds(first_line + row); ++i)
          for (const auto &[column, of_x] : sources[0][i])
            pixels[j * size(0) + i] +=
              of_x * of_y *
              value((first_line + row - slab.lines.begin) * slab.line_length() + column);
    ranks.sum(pixels.data(), pixels.size());
    return pixels;
  }

  // What gnuplot needs for it, beside the colours. It is to scale, unless it is a very thin box.
  std::string settings() const
  {
    constexpr double most_aspect = 4;
    const double aspect =
      static_cast<double>(size(0)) * spacing(0) / (static_cast<double>(size(1)) * spacing(1));
    return mesh || std::max(aspect, 1 / aspect) <= most_aspect ? "set size ratio -1\n" : "";
  }

private:
  void locate_pixels(std::size_t most_per_axis)
  {
    const Grid &grid = slab.grid;
    const auto length = [&](unsigned a) { return grid.axis(a).upper - grid.axis(a).lower; };
    for (unsigned a = 0; a < 2; ++a)
    {
      const double share = length(a) / std::max(length(0), length(1));
      const auto n =
        static_cast<std::size_t>(std::max(share * static_cast<double>(most_per_axis), 2.));
      const double margin = length(a) / static_cast<double>(2 * n);
      shown[a] = {n, grid.axis(a).lower + margin, grid.axis(a).upper + margin};
      strides[a] = 1;
      sources[a].resize(n);
    }
    std::vector<Point> pixels;
    for (std::size_t j = 0; j < size(1); ++j)
      for (std::size_t i = 0; i < size(0); ++i)
        pixels.push_back(
          {coordinate(0, i), coordinate(1, j), grid.axis(2).coordinate(grid.axis(2).points / 2)});
    const elements::Locator locator(*mesh);
    places = locator.find(pixels);
    weights = locator.weights_at(places);
  }

  std::vector<double> on_mesh(const Array<double> &values) const
  {
    const Array<double> found = elements::interpolated(*mesh, weights, values, 1);
    std::vector<double> pixels(found.size());
    for (std::size_t k = 0; k < pixels.size(); ++k)
      pixels[k] = places[k].is_in_mesh ? found[k] : NAN;
    return pixels;
  }

  Slab slab;
  Communicator ranks;
  std::shared_ptr<const Mesh> mesh;
  std::vector<elements::Locator::Place> places; // of the pixels
  std::vector<PointWeights> weights;
  std::array<Axis, 2> shown;
  std::array<std::size_t, 2> strides{};
  std::array<std::vector<PointWeights>, 2> sources;
};
} // namespace tgm
