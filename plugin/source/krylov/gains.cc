#include "krylov/gains.h"

#include <algorithm>
#include <cmath>

namespace tgm::krylov
{
namespace
{
// Each sweep halves the logarithm of an imbalance, so these even out any that a double can hold.
constexpr int n_balancing_sweeps = 50;
// A larger share of a vector is still well served by a basis that was built for the whole.
constexpr double faint_share = 1e-5;

// The size of each component with its inflow, as a share of the largest, in the given scales.
Entries shares_of(const Gains &gains, const Entries &scales, Entries sizes, double time)
{
  double largest = 0;
  for (std::size_t c = 0; c < sizes.size(); ++c)
    largest = std::max(largest, sizes[c] / scales[c]);
  for (std::size_t link = 1; link < sizes.size(); ++link)
    for (std::size_t d = 0; d < sizes.size(); ++d)
      for (std::size_t c = 0; c < sizes.size(); ++c)
        if (c != d)
          sizes[c] = std::clamp(time * gains.columns[d][c] * sizes[d], sizes[c],
                                std::max(sizes[c], largest * scales[c]));
  for (std::size_t c = 0; c < sizes.size(); ++c)
    sizes[c] = largest > 0 ? sizes[c] / scales[c] / largest : 0;
  return sizes;
}
} // namespace

Entries Gains::times(const Entries &sizes) const
{
  Entries sum(sizes.size(), 0.);
  for (std::size_t d = 0; d < columns.size(); ++d)
    add_scaled(sum, sizes[d], columns[d]);
  return sum;
}

// Counting the diagonal in leaves weakly coupled components alone.
Entries Gains::balance() const
{
  Entries scales(columns.size(), 1.);
  for (int sweep = 0; sweep < n_balancing_sweeps; ++sweep)
    for (std::size_t i = 0; i < columns.size(); ++i)
    {
      double row = 0;
      double column = 0;
      for (std::size_t j = 0; j < columns.size(); ++j)
      {
        row += columns[j][i] * scales[j] / scales[i];
        column += columns[i][j] * scales[i] / scales[j];
      }
      if (std::isnormal(row / column) && (row > 2 * column || column > 2 * row))
        scales[i] *= std::sqrt(row / column);
    }
  rescale(scales, 1 / *std::min_element(scales.begin(), scales.end()));
  return scales;
}

// A component without mass has no size, and no inflow either.
bool Gains::has_faint(const Entries &scales, const Entries &sizes, double time) const
{
  const Entries shares = shares_of(*this, scales, sizes, time);
  const Entries responses = times(scales);
  for (std::size_t c = 0; c < shares.size(); ++c)
    if (shares[c] < faint_share && responses[c] > 0)
      return true;
  return false;
}

Entries Gains::own_units(Entries scales, const Entries &sizes, double time) const
{
  const Entries shares = shares_of(*this, scales, sizes, time);
  for (std::size_t c = 0; c < scales.size(); ++c)
    if (shares[c] < faint_share && std::isnormal(std::pow(shares[c] * scales[c], 2)))
      scales[c] *= shares[c];
  return scales;
}
} // namespace tgm::krylov
