#include "evaluation/cell_averages.h"

#include "evaluation/link_averages.h"
#include "model/walls.h"

#include <numeric>

namespace tgm
{
namespace
{
// Across a jump, two neighbours differ at least this many times more than the next two do.
constexpr double abruptness = 4;

// A condition may also join smooth pieces smoothly.
bool shows_jump(const FineValues &fine, const Communicator &ranks)
{
  constexpr double least_share = 1e-3;
  const Grid &grid = fine.slab.grid;
  const Array<double> &values = fine.values;
  const auto [least, most] = std::minmax_element(values.begin(), values.end());
  const double range =
    ranks.max(values.empty() ? -HUGE_VAL : *most) - ranks.min(values.empty() ? HUGE_VAL : *least);
  bool jumps = false;
  for (unsigned a = 0; a < grid.dimension(); ++a)
  {
    const std::size_t last = grid.axis(a).points - 1;
    const auto neighbours = [&](int step)
    {
      return resampled(values, grid, grid, fine.width, ranks,
                       [&](unsigned b, std::size_t j) {
                         return PointWeights{{b != a || j == 0 || j == last ? j : j + step, 1}};
                       });
    };
    if (last == 0 || ranks.any(jumps))
      continue;
    const Array<double> before = neighbours(-1);
    const Array<double> after = neighbours(1);
    for (std::size_t k = 0; k < values.size(); ++k)
    {
      const double first = std::abs(values[k] - before[k]);
      const double second = std::abs(after[k] - values[k]);
      jumps = jumps || std::max(first, second) >
                         std::max(abruptness * std::min(first, second), least_share * range);
    }
  }
  return ranks.any(jumps);
}

// A node's weights at the points from `kernel_reach` before its nearest to as many after it. The
// node lies so many spacings past that point.
constexpr long kernel_reach = 8;
using KernelWeights = std::array<double, 2 * kernel_reach + 1>;

KernelWeights box_kernel(double offset)
{
  constexpr double rounding = 1e-9;
  KernelWeights weights{};
  const bool lies_midway = std::abs(offset) > 0.5 - rounding;
  weights[kernel_reach] = lies_midway ? 0.5 : 1;
  weights[kernel_reach + (offset > 0 ? 1 : -1)] = lies_midway ? 0.5 : 0;
  return weights;
}

// sinc(d) cos^2(pi d/(2 reach)) at the distance d. It keeps the waves that the grid holds, but
// overshoots.
KernelWeights sinc_kernel(double offset)
{
  static const Complex turn = std::polar(1., -pi / kernel_reach);
  Complex phase = -std::polar(1., pi * offset / kernel_reach);
  double sine = (kernel_reach % 2 == 0 ? 1 : -1) * std::sin(pi * offset);
  KernelWeights weights{};
  for (long k = -kernel_reach; k <= kernel_reach; ++k, phase = times(phase, turn), sine = -sine)
    if (const double distance = offset - static_cast<double>(k); std::abs(distance) < kernel_reach)
      weights[k + kernel_reach] =
        distance == 0 ? 1 : (1 + phase.real()) / 2 * sine / (pi * distance);
  return weights;
}

// The nodes go on periodically, or as their mirror images.
std::vector<PointWeights> kernel_weights(const Slab &fine, const Axis &axis, unsigned a,
                                         KernelWeights (*kernel)(double), long reach)
{
  const double spacing = axis.spacing();
  const double length = axis.upper - axis.lower;
  const double first_point = axis.coordinate(0);
  const auto n_images = static_cast<long>(std::ceil(static_cast<double>(reach) * spacing / length));
  const auto n = static_cast<long>(axis.points);
  const std::size_t n_nodes = fine.grid.axis(a).points;
  std::vector<PointWeights> weights(axis.points);
  for (PointWeights &own : weights)
    own.reserve((2 * reach + 1) * n_nodes / axis.points);
  for (std::size_t node = 0; node < n_nodes; ++node)
  {
    const double offset = fine.coordinate(a, node) - axis.lower;
    const double share = fine.weight(a, node);
    for (long image = -n_images; image <= n_images; ++image)
    {
      const double place = axis.lower + static_cast<double>(image) * length +
                           (is_periodic(axis) || image % 2 == 0 ? offset : length - offset);
      const double position = (place - first_point) / spacing;
      const long nearest = std::lround(position);
      if (nearest + reach < 0 || nearest - reach >= n)
        continue;
      const KernelWeights around = kernel(position - static_cast<double>(nearest));
      for (long j = std::max(nearest - reach, 0L); j < std::min(nearest + reach + 1, n); ++j)
        if (const double weight = around[j - nearest + kernel_reach]; weight != 0)
          weights[j].emplace_back(node, weight * share);
    }
  }
  for (PointWeights &own : weights)
  {
    const double sum =
      std::accumulate(own.begin(), own.end(), 0.,
                      [](double total, const auto &entry) { return total + entry.second; });
    for (auto &entry : own)
      entry.second /= sum;
  }
  return weights;
}

// Both kernels put a jump in its place, and so does any blend. The sharp one is used as far as its
// overshoot leaves half of the least value. In a complex value it could turn a loss into a gain.
void average_along(unsigned a, const Axis &axis, FineValues &fine, const Communicator &ranks)
{
  const Slab coarser = fine.with_axis(a, axis, ranks);
  const auto by_weights = [&](const std::vector<PointWeights> &weights)
  {
    return resampled(fine.values, fine.slab.grid, coarser.grid, fine.width, ranks,
                     [&](unsigned b, std::size_t j) {
                       return b == a ? weights[j] : PointWeights{{j, 1}};
                     });
  };
  Array<double> values = by_weights(kernel_weights(fine.slab, axis, a, box_kernel, 1));
  if (fine.width == 1 && !ranks.any(!all_finite(values.data(), values.size())))
  {
    const Array<double> sharp =
      by_weights(kernel_weights(fine.slab, axis, a, sinc_kernel, kernel_reach));
    const double sign = sign_of_all(fine, ranks);
    double least = HUGE_VAL;
    for (const double value : values)
      least = std::min(least, std::abs(value));
    const double floor = ranks.min(least) / 2;
    double share = 1;
    for (std::size_t k = 0; k < values.size() && sign != 0; ++k)
      if (sign * sharp[k] < floor)
        share = std::min(share, (std::abs(values[k]) - floor) / std::abs(values[k] - sharp[k]));
    share = ranks.min(share);
    for (std::size_t k = 0; k < values.size(); ++k)
      values[k] += share * (sharp[k] - values[k]);
  }
  fine = {coarser, fine.width, std::move(values)};
}

// A dipping interface cuts the nodes' own intervals along x. Each such node gets its share of the
// other side. The values may be any monotone function of the formula.
void share_cut_nodes(const Expr &formula, FineValues &fine)
{
  constexpr int n_bisections = 12;
  const Slab &slab = fine.slab;
  const Axis &axis = slab.grid.axis(0);
  const std::size_t n = slab.line_length();
  std::vector<double> edges{axis.lower};
  for (std::size_t k = 0; k < n; ++k)
    edges.push_back(edges.back() + slab.weight(0, k) * (axis.upper - axis.lower));

  for (std::size_t start = 0; start < slab.size(); start += n)
  {
    double *values = fine.values.data() + start;
    const std::vector<double> given(values, values + n);
    const auto rise = [&](std::size_t k) { return std::abs(given[k + 1] - given[k]); };
    for (std::size_t k = 0; k + 1 < n; ++k)
    {
      if (!(rise(k) > abruptness * rise(k > 0 ? k - 1 : k + 1)))
        continue;
      Point point = slab.point(slab.first_point() + start + k);
      const auto value_at = [&](double x)
      {
        point[0] = x;
        return evaluate(formula, point, 0).real();
      };
      double left = slab.coordinate(0, k);
      double right = slab.coordinate(0, k + 1);
      const double before = value_at(left);
      const double after = value_at(right);
      for (int step = 0; step < n_bisections; ++step)
      {
        const double middle = (left + right) / 2;
        const double value = value_at(middle);
        (std::abs(value - before) < std::abs(value - after) ? left : right) = middle;
      }
      const double overlap = std::clamp(edges[k + 1], left, right) - edges[k + 1];
      const std::size_t cut = overlap > 0 ? k + 1 : k;
      values[cut] += (given[k] - given[k + 1]) * overlap / (edges[cut + 1] - edges[cut]);
    }
  }
}

} // namespace

Expr cell_average(const Expr &coefficient, const Averaging &how, const Space &space)
{
  const Grid &grid = space.grid();
  const Communicator &ranks = space.communicator;
  if (!may_jump_between_points(coefficient, grid))
    return nullptr;
  const Expr &conductor = how.conductor.coefficient;
  const Expr layout = conductor ? coefficient + conductor : coefficient;
  FineValues fine = fine_values(coefficient, layout, space);
  if (ranks.any(!all_finite(fine.values.data(), fine.values.size())) ||
      !(holds(coefficient, Op::data) || shows_jump(fine, ranks)))
    return nullptr;

  const double sign = sign_of_all(fine, ranks);
  // A zero must have the sign of the others.
  for (double &value : fine.values)
    value = sign != 0 ? std::copysign(value, sign) : value;
  const bool has_reciprocal = sign != 0 || share_half_plane(fine, ranks);
  std::optional<FineValues> conductance;
  if (conductor)
    conductance = fine_values(conductor, layout, space);
  const auto average = [&](unsigned a)
  {
    const Axis &axis = grid.axis(a);
    if (how.link_axis == a)
      return average_over_links(a, axis, fine, *conductance, ranks);
    if ((how.conductor.axes >> a & 1U) != 0)
      return share_among_points(a, axis, fine, *conductance, ranks);
    average_along(a, axis, fine, ranks);
    if (conductance)
      average_along(a, axis, *conductance, ranks);
  };
  const bool may_dip = (how.across & 1U) != 0 && fine.slab.nodes[0] && !coefficient->complex &&
                       !conductor && (fine.slab.nodes[1] || fine.slab.nodes[2]);
  for (const bool is_across : {true, false})
  {
    const bool inverts = has_reciprocal && is_across == how.is_harmonic;
    if (inverts)
      invert(fine.values, fine.width);
    if (is_across && may_dip)
      share_cut_nodes(coefficient, fine);
    for (unsigned a = 0; a < grid.dimension(); ++a)
      if (((how.across >> a & 1U) != 0) == is_across && fine.slab.grid.axis(a).points > 1)
        average(a);
    if (inverts)
      invert(fine.values, fine.width);
  }
  // Along an axis on which it does not vary, it has had one value so far.
  const auto source_of = [&](unsigned a, std::size_t j) {
    return PointWeights{{fine.slab.grid.axis(a).points > 1 ? j : 0, 1}};
  };
  GridData data{to_text(coefficient), coefficient->complex,
                resampled(fine.values, fine.slab.grid, grid, fine.width, ranks, source_of)};
  data.zero_walls = zero_walls(data, grid, ranks);
  data.is_on_links = how.link_axis.has_value();
  return grid_data(std::move(data));
}
} // namespace tgm
