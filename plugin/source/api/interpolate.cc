#include "api/arguments.h"
#include "base/axis_rules.h"

#include <tgm/solver.h>

#include <algorithm>
#include <cmath>

namespace tgm
{
namespace
{
// Sums out the axes one by one, from the last. Sorted points share the sums of the coordinates that
// they have in common.
template <typename Number>
std::vector<Number> interpolate_by_axes(const Grid &grid, const std::vector<Number> &values,
                                        const std::vector<Point> &points)
{
  check_size(values.size(), grid);
  for (const Point &point : points)
    if (!all_finite(point.data(), grid.dimension()))
      throw InputError("A point to interpolate at is not finite.");
  const unsigned dimension = grid.dimension();
  std::vector<std::size_t> order(points.size());
  std::iota(order.begin(), order.end(), 0);
  std::sort(order.begin(), order.end(),
            [&](std::size_t p, std::size_t q)
            {
              return std::lexicographical_compare(points[p].rend() - dimension, points[p].rend(),
                                                  points[q].rend() - dimension, points[q].rend());
            });

  constexpr std::size_t most_kept_weights = 1 << 22;
  std::array<std::map<double, std::vector<double>>, 3> known_weights;
  // What is left of the values once axis a and all later ones are summed out.
  std::array<std::vector<Number>, 3> sums;
  std::vector<Number> results(points.size());
  const Point *previous = nullptr;
  for (const std::size_t p : order)
  {
    bool shared = previous != nullptr;
    for (unsigned a = dimension; a-- > 0;)
    {
      shared = shared && (*previous)[a] == points[p][a];
      if (shared)
        continue;
      if (known_weights[a].size() * grid.axis(a).points > most_kept_weights)
        known_weights[a].clear();
      std::vector<double> &weights = known_weights[a][points[p][a]];
      if (weights.empty())
        weights = series_weights(grid.axis(a), points[p][a]);
      const std::vector<Number> &from = a + 1 == dimension ? values : sums[a + 1];
      const std::size_t length = from.size() / weights.size();
      sums[a].assign(length, 0.);
      for (std::size_t j = 0; j < weights.size(); ++j)
        for (std::size_t i = 0; i < length; ++i)
          sums[a][i] += weights[j] * from[j * length + i];
    }
    results[p] = sums[0][0];
    previous = &points[p];
  }
  return results;
}
} // namespace

std::vector<double> interpolate(const Grid &grid, const std::vector<double> &values,
                                const std::vector<Point> &points)
{
  return interpolate_by_axes(grid, values, points);
}

std::vector<Complex> interpolate(const Grid &grid, const std::vector<Complex> &values,
                                 const std::vector<Point> &points)
{
  return interpolate_by_axes(grid, values, points);
}
} // namespace tgm
