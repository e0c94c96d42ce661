#include "stepper/multistep/history.h"

namespace tgm::stepper
{
Entries History::weights(double t, std::size_t first, std::size_t n) const
{
  Entries lagrange(n, 1.);
  for (std::size_t j = 0; j < n; ++j)
    for (std::size_t k = 0; k < n; ++k)
      if (k != j)
        lagrange[j] *=
          (t - points[first + k].time) / (points[first + j].time - points[first + k].time);
  return lagrange;
}

Entries History::slope_weights(double t, std::size_t first, std::size_t n) const
{
  Entries slopes = weights(t, first, n);
  for (std::size_t j = 0; j < n; ++j)
  {
    double logarithmic_slope = 0;
    for (std::size_t k = 0; k < n; ++k)
      if (k != j)
        logarithmic_slope += 1 / (t - points[first + k].time);
    slopes[j] *= logarithmic_slope;
  }
  return slopes;
}

Entries History::combine(Series series, const Entries &weights, std::size_t first) const
{
  std::vector<const double *> vectors;
  for (std::size_t j = 0; j < weights.size(); ++j)
    vectors.push_back((points[first + j].*series).data());
  Entries sum((points[first].*series).size(), 0.);
  add_combination(sum, weights, vectors);
  return sum;
}

Entries History::difference(Series series, std::size_t n) const
{
  Entries all = weights(points[0].time, 1, n);
  rescale(all, -1);
  all.insert(all.begin(), 1);
  return combine(series, all);
}
} // namespace tgm::stepper
