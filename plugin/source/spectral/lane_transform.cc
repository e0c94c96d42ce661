#include "spectral/lane_transform.h"

#include "spectral/roots.h"

namespace tgm
{
namespace
{
// As few levels as can be, or none if n has a larger prime factor. The last level has no twiddles,
// and so gets the largest power of two.
std::vector<unsigned> radices_of(std::size_t n)
{
  std::vector<unsigned> radices;
  const auto take = [&](unsigned radix)
  {
    radices.push_back(radix);
    n /= radix;
  };
  for (const unsigned radix : {7, 5, 6, 3})
    while (n % radix == 0)
      take(radix);
  if ((n & (n - 1)) != 0)
    return {};
  const auto is_power_of_eight = [](std::size_t power) { return power % 7 == 1; };
  while (!is_power_of_eight(n))
    take(n == 2 ? 2 : 4);
  while (n > 1)
    take(8);
  while (radices.size() < 2)
    take(1);
  return radices;
}
} // namespace

bool LaneTransform::suits(const Axis &points)
{
  return !radices_of(n_intervals(points)).empty();
}

LaneTransform::LaneTransform(const Axis &modes, const Axis &points, unsigned axis, double scale,
                             unsigned threads)
  : tables(ModeAxis(modes, false), ModeAxis(points, false), axis, scale), slots(tables.length(), 0),
    forward_indices(slots.size()), backward_indices(slots.size()),
    work_size(4 * (points.points + 2) * lanes::kernels().width), work_arrays(threads * work_size)
{
  const std::size_t n = slots.size();
  std::vector<Complex> roots(n);
  for (std::size_t k = 0; k < n; ++k)
    roots[k] = 2 * k <= n ? root_of_unity(k, n) : std::conj(roots[n - k]);
  std::size_t span = n;
  for (const unsigned radix : radices_of(n))
  {
    const std::size_t n_blocks = n / span;
    span /= radix;
    std::vector<double> &own = twiddles.emplace_back();
    for (std::size_t j = 1; j < span; ++j)
      for (std::size_t k = 1; k < radix; ++k)
        own.insert(own.end(), {roots[j * k * n_blocks].real(), roots[j * k * n_blocks].imag()});
    levels.push_back({radix, span, own.data()});
    // Each level takes the next lowest digit of the index to the next highest place.
    for (std::size_t k = 0; k < n; ++k)
      slots[k] += static_cast<std::uint32_t>(k / n_blocks % radix * span);
  }
  for (std::size_t k = 0; k < n; ++k)
  {
    backward_indices[slots[k]] = static_cast<std::uint32_t>(k);
    forward_indices[slots[k]] = static_cast<std::uint32_t>(k > 0 ? n - k : 0);
  }
}

lanes::Axis LaneTransform::axis(Direction direction, Parity parity) const
{
  const bool forward = direction == Direction::forward;
  const AxisTables::Tables &own = tables(direction, parity);
  return {forward,
          tables.modes.size,
          tables.points.size,
          {slots.size(), levels.data(), static_cast<unsigned>(levels.size()), slots.data(),
           (forward ? forward_indices : backward_indices).data()},
          own.walls ? &own.walls->series : nullptr,
          own.padding.map.empty() ? nullptr : own.padding.map.data(),
          own.padding.folds_nyquist};
}
} // namespace tgm
