#include "spectral/point_sampler.h"

#include "base/simd.h"

#include <set>

namespace tgm
{
namespace
{
// sums[i] += factor * sum over rows of waves[row] * entry (row, i), for N entries in each row.
template <std::size_t N>
TGM_KERNEL void add_rows(const Complex *entries, std::size_t n_rows, std::size_t pitch,
                         const Complex *waves, Complex factor, bool packed, Complex *sums)
{
  double by_real[2 * N] = {};
  double by_imag[2 * N] = {};
  for (std::size_t row = 0; row < n_rows; ++row)
  {
    const double *values = as_doubles(entries + row * pitch);
    const Complex wave = waves[row];
#pragma omp simd
    for (std::size_t i = 0; i < 2 * N; ++i)
    {
      by_real[i] += wave.real() * values[i];
      by_imag[i] += wave.imag() * values[i];
    }
  }
  for (std::size_t i = 0; i < (packed ? 2 * N : N); ++i)
    sums[i] += times(factor, packed ? Complex(by_real[i], by_imag[i])
                                    : Complex(by_real[2 * i] - by_imag[2 * i + 1],
                                              by_real[2 * i + 1] + by_imag[2 * i]));
}

// Of n waves and as many modes.
TGM_KERNEL Complex dot(const Complex *waves, const double *modes, std::size_t n, bool packed)
{
  const double *a = as_doubles(waves);
  double real = 0;
  double imag = 0;
  if (packed)
  {
#pragma omp simd reduction(+ : real)
    for (std::size_t i = 0; i < n; ++i)
      real += a[2 * i] * modes[i];
    return real;
  }
#pragma omp simd reduction(+ : real, imag)
  for (std::size_t i = 0; i < n; ++i)
  {
    real += a[2 * i] * modes[2 * i] - a[2 * i + 1] * modes[2 * i + 1];
    imag += a[2 * i] * modes[2 * i + 1] + a[2 * i + 1] * modes[2 * i];
  }
  return {real, imag};
}

// sums[row] += factor * dot(waves, row), for rows of n modes.
TGM_KERNEL void add_dots(const Complex *entries, std::size_t n_rows, std::size_t n,
                         const Complex *waves, Complex factor, bool packed, Complex *sums)
{
  const std::size_t pitch = packed ? n / 2 : n;
  for (std::size_t row = 0; row < n_rows; ++row)
  {
    const double *modes = as_doubles(entries + row * pitch);
    sums[row] += times(factor, !packed && n == Strips::full_width
                                 ? dot(waves, modes, Strips::full_width, false)
                                 : dot(waves, modes, n, packed));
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

void PointSampler::add_strip(const Line &line, const Strip &strip, const Spectrum &spectrum,
                             Basis &along) const
{
  const Range modes = space.modes_of(strip);
  const Range &planes = space.modes[space.order[2]].owned;
  const std::size_t n_rows = space.strips.n_rows;
  const bool packed = space.is_packed;
  Basis of_plane;
  const Complex *entries = &spectrum[strip.offset];
  for (std::size_t plane = planes.begin; plane < planes.end();
       ++plane, entries += space.strips.pitch * strip.width)
  {
    const Complex factor = direction == 2 ? 1 : line.across[2][plane];
    if (direction == 1)
    {
      in_simd<add_dots>(entries, n_rows, modes.size, &line.across[0][modes.begin], factor, packed,
                        along.data());
      continue;
    }
    of_plane.assign(direction == 2 ? modes.size : 0, 0.);
    Complex *sums = direction == 0 ? &along[modes.begin] : of_plane.data();
    const Complex *waves = line.across[1].data();
    constexpr std::size_t most = Strips::full_width;
    for (std::size_t i = 0, n = 0; i < strip.width; i += n)
    {
      n = i + most <= strip.width ? most : 1;
      (n == most ? in_simd<add_rows<most>> : in_simd<add_rows<1>>)(entries + i, n_rows, strip.width,
                                                                   waves, factor, packed,
                                                                   sums + (packed ? 2 * i : i));
    }
    if (direction == 2)
      along[plane] += dot(&line.across[0][modes.begin], as_doubles(sums), modes.size, false);
  }
}

std::vector<Complex> PointSampler::operator()(const Spectrum &spectrum) const
{
  std::vector<Complex> values(n_points);
  const bool is_line = space.grid().dimension() == 1;
  Basis along;
  for (std::size_t l = 0; l < lines.size() && !spectrum.empty(); ++l)
  {
    const Line &line = lines[l];
    along.assign(is_line ? 0 : space.modes[space.order[direction]].size, 0);
    for (std::size_t k = 0; k < space.strips.n_strips() && !is_line; ++k)
      add_strip(line, space.strips.strip(k), spectrum, along);
    for (const auto &[number, waves] : line.points)
      values[number] =
        in_simd<dot>(waves.data(), as_doubles(is_line ? spectrum.data() : along.data()),
                     waves.size(), is_line && space.is_packed);
  }
  space.communicator.sum(as_doubles(values.data()), 2 * values.size());
  for (Complex &value : values)
    value = space.complex ? value : value.real();
  return values;
}
} // namespace tgm
