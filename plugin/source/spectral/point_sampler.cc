#include "spectral/point_sampler.h"

#include "base/simd.h"

#include <set>

namespace tgm
{
namespace
{
TGM_KERNEL Complex dot(const double *a, const double *b, std::size_t n)
{
  double real = 0;
  double imag = 0;
#pragma omp simd reduction(+ : real, imag)
  for (std::size_t i = 0; i < n; ++i)
  {
    real += a[2 * i] * b[2 * i] - a[2 * i + 1] * b[2 * i + 1];
    imag += a[2 * i] * b[2 * i + 1] + a[2 * i + 1] * b[2 * i];
  }
  return {real, imag};
}

TGM_KERNEL void add_multiple(double *sum, Complex factor, const double *values, std::size_t n)
{
#pragma omp simd
  for (std::size_t i = 0; i < n; ++i)
  {
    sum[2 * i] += factor.real() * values[2 * i] - factor.imag() * values[2 * i + 1];
    sum[2 * i + 1] += factor.real() * values[2 * i + 1] + factor.imag() * values[2 * i];
  }
}

Point without(Point point, unsigned axis)
{
  point[axis] = 0;
  return point;
}
} // namespace

PointSampler::PointSampler(const Space &space, const std::vector<Point> &points, Parity parity)
  : space(space), parity(parity), n_points(points.size())
{
  std::size_t fewest = points.size() + 1;
  for (unsigned position = 0; position < space.grid().dimension(); ++position)
  {
    std::set<Point> distinct;
    for (const Point &point : points)
      distinct.insert(without(point, space.order[position]));
    if (distinct.size() < fewest)
      std::tie(fewest, direction) = std::pair(distinct.size(), position);
  }
  std::map<Point, std::size_t> line_through;
  for (std::size_t p = 0; p < points.size(); ++p)
  {
    const auto [found, is_new] =
      line_through.emplace(without(points[p], space.order[direction]), lines.size());
    if (is_new)
      lines.emplace_back();
    Line &line = lines[found->second];
    for (unsigned position = 0; is_new && position < 3; ++position)
      if (position != direction)
        line.across[position] = basis(position, points[p][space.order[position]]);
    line.points.emplace_back(p, basis(direction, points[p][space.order[direction]]));
  }
}

PointSampler::Basis PointSampler::basis(unsigned position, double coordinate) const
{
  const unsigned a = space.order[position];
  return space.modes_of(a, parity).waves_at(coordinate - space.grid().axis(a).lower);
}

std::vector<Complex> PointSampler::operator()(const Spectrum &spectrum) const
{
  std::vector<Complex> values(n_points);
  const std::size_t n = space.line_length();
  Basis along;
  Basis unpacked(space.is_packed ? n : 0);
  for (const Line &line : lines)
  {
    along.assign(space.modes[space.order[direction]].size, 0);
    for (std::size_t row = 0; row < space.n_lines() && !spectrum.empty(); ++row)
    {
      const std::array<std::size_t, 3> start = space.line_start(row);
      const double *modes = as_doubles(spectrum.data()) + row * n * space.mode_width();
      if (space.is_packed)
      {
        std::copy_n(modes, n, unpacked.begin());
        modes = as_doubles(unpacked.data());
      }
      Complex factor = 1;
      for (const unsigned position : {1, 2})
        if (position != direction)
          factor = times(factor, line.across[position][start[space.order[position]]]);
      if (direction == 0)
        in_simd<add_multiple>(as_doubles(along.data()), factor, modes, n);
      else
        along[start[space.order[direction]]] +=
          times(factor, in_simd<dot>(as_doubles(line.across[0].data()), modes, n));
    }
    for (const auto &[number, waves] : line.points)
      values[number] =
        in_simd<dot>(as_doubles(waves.data()), as_doubles(along.data()), along.size());
  }
  space.communicator.sum(as_doubles(values.data()), 2 * values.size());
  for (Complex &value : values)
    value = space.complex ? value : value.real();
  return values;
}
} // namespace tgm
