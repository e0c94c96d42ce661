#include "evaluation/point_spreader.h"

#include "green/small_matrix.h"
#include "lanes/kernels.h"

#include <numeric>

namespace tgm
{
namespace
{
// Between walls it has three mirror images on a ring of four times the axis.
double impulse_at(const Axis &axis, unsigned a, Parity parity, double place, double width,
                  std::size_t j)
{
  const double position = (place - axis.lower) / axis.spacing();
  const long nearest = std::lround(position);
  const double fraction = position - static_cast<double>(nearest);
  const auto n = static_cast<long>(n_intervals(axis));
  const auto point = static_cast<long>(j);
  const auto on_ring = [&](long ring, long whole)
  {
    const double value = periodic_sinc(ring, whole, fraction);
    if (std::isinf(width))
      return value;
    const double distance =
      std::remainder(static_cast<double>(whole) + fraction, static_cast<double>(ring)) / width;
    return value * std::exp(-distance * distance);
  };
  if (!axis.has_walls())
    return on_ring(n, nearest - point) / axis.spacing();
  const double lower = is_odd_at(parity, {a, false}) ? -1 : 1;
  const double upper = is_odd_at(parity, {a, true}) ? -1 : 1;
  const auto image = [&](long whole) { return on_ring(4 * n, whole); };
  return (image(nearest - point) + lower * image(nearest + point) +
          upper * image(nearest + point - 2 * n) + lower * upper * image(nearest - point + 2 * n)) /
         axis.spacing();
}
} // namespace

PointSpreader::PointSpreader(const Space &space, const Node &node)
  : sources(node.points), dimension(space.grid().dimension()), width(space.width()),
    rows(sources->places.size())
{
  const std::vector<Point> &places = sources->places;
  std::iota(rows.begin(), rows.end(), 0);
  std::stable_sort(rows.begin(), rows.end(),
                   [&](std::size_t p, std::size_t q)
                   {
                     return std::lexicographical_compare(places[p].rbegin(), places[p].rend(),
                                                         places[q].rbegin(), places[q].rend());
                   });

  // The first row of each member of the level below.
  std::vector<std::size_t> members = rows;
  for (unsigned a = 0; a < dimension; ++a)
  {
    const Axis &axis = space.grid().axis(a);
    const Range own = a + 1 == dimension ? space.slab.layers : Range{0, axis.points};
    Level &level = levels[a];
    level.n_points = own.size;
    std::vector<std::size_t> groups;
    for (std::size_t k = 0; k < members.size(); ++k)
    {
      const Point &place = places[members[k]];
      if (k + 1 < members.size() &&
          std::equal(place.begin() + a, place.end(), places[members[k + 1]].begin() + a))
        continue;
      groups.push_back(members[k]);
      level.ends.push_back(k + 1);
      for (std::size_t j = own.begin; j < own.end(); ++j)
        level.weights.push_back(
          impulse_at(axis, a, node.index, place[a], sources->impulse_width, j));
    }
    members = groups;
  }
}

void PointSpreader::add_groups(unsigned axis, Range groups, const std::vector<Complex> &amplitudes,
                               double *sum) const
{
  // So many at once make a product that is worth its pass over the sum.
  constexpr std::size_t most_at_once = 64;
  const Level &level = levels[axis];
  std::size_t length = width; // of one group's values
  for (unsigned a = 0; a < axis; ++a)
    length *= levels[a].n_points;

  for (std::size_t first = groups.begin; first < groups.end(); first += most_at_once)
  {
    const std::size_t n = std::min(most_at_once, groups.end() - first);
    Array<double> parts(n * length, 0.);
    for (std::size_t k = 0; k < n; ++k)
    {
      const std::size_t begin = first + k == 0 ? 0 : level.ends[first + k - 1];
      const Range members{begin, level.ends[first + k] - begin};
      if (axis > 0)
        add_groups(axis - 1, members, amplitudes, &parts[k * length]);
      for (std::size_t row = members.begin; axis == 0 && row < members.end(); ++row)
        for (unsigned part = 0; part < width; ++part)
          parts[k * length + part] += as_doubles(&amplitudes[row])[part];
    }
    Array<double> product(length * level.n_points);
    const double *weights = level.weights.data() + first * level.n_points;
    if (length == 1)
      multiply_large(level.n_points, n, 1, weights, parts.data(), product.data());
    else
      lanes::kernels().multiply_matrices({level.n_points, n, length, weights, 1, level.n_points,
                                          parts.data(), length, product.data(), length});
    std::transform(product.begin(), product.end(), sum, sum, std::plus<>());
  }
}

void PointSpreader::fill(double time, Array<double> &values) const
{
  std::vector<Complex> amplitudes(rows.size());
  for (std::size_t k = 0; k < rows.size(); ++k)
    amplitudes[k] = evaluate(sources->amplitudes[rows[k]], {}, time);
  values.assign(width * levels[0].n_points * levels[1].n_points * levels[2].n_points, 0.);
  add_groups(dimension - 1, {0, levels[dimension - 1].ends.size()}, amplitudes, values.data());
}
} // namespace tgm
