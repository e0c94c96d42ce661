#include "data/resampling.h"

#include "base/axis_rules.h"

#include <algorithm>
#include <cmath>
#include <numeric>

namespace tgm
{
namespace
{
// Samples are smooth if two rules agree to this share of their range.
constexpr double agreement = 5e-3;
// Up to this many samples of a period are summed whole, and of more a window of as many.
constexpr long widest_stencil = 128;
// The window exp(-s^2 / this), at s spacings, gives ten digits for waves of three samples or more.
constexpr double window_scale = 163;

// The ways to get the value at one place. Samples are numbered on through the periods.
class Rules
{
public:
  Rules(const AxisFit &fit, const Axis &axis, double place)
    : fit(fit), at(fit.positions), n(static_cast<long>(at.size())), period(axis.upper - axis.lower),
      x(fit.wraps ? place - period * std::floor((place - at[0]) / period) : place),
      below(std::upper_bound(at.begin(), at.end(), x) - at.begin() - 1)
  {
    if (!fit.wraps)
      below = std::clamp(below, 0L, n - 2);
    const double gap = position(below + 1) - position(below);
    for (const long k : {below, below + 1})
      if (std::abs(x - position(k)) <= 1e-12 * gap)
        hit = {{sample(k), 1.}};
  }

  bool is_spectral() const { return fit.wraps && fit.even; }
  PointWeights best() const
  {
    return is_spectral() && hit.empty() ? trigonometric() : polynomial(8);
  }
  PointWeights second_best() const { return polynomial(is_spectral() ? 24 : 6); }
  std::array<std::size_t, 2> neighbours() const { return {sample(below), sample(below + 1)}; }

  PointWeights polynomial(long n_nodes) const
  {
    if (!hit.empty())
      return hit;
    if (fit.layered)
      n_nodes = 2;
    long first = below + 1 - n_nodes / 2;
    if (!fit.wraps)
    {
      // Of few samples, the lower rule must still take fewer than the best.
      n_nodes = std::min(n_nodes, std::max(n_nodes < 8 ? n - 1 : n, 2L));
      first = std::clamp(below + 1 - n_nodes / 2, 0L, n - n_nodes);
    }
    std::vector<double> nodes(n_nodes);
    for (long k = 0; k < n_nodes; ++k)
      nodes[k] = position(first + k);
    PointWeights stencil;
    for (const double weight : lagrange_weights(nodes, x))
      stencil.emplace_back(sample(first++), weight);
    return stencil;
  }

private:
  std::size_t sample(long k) const { return (k % n + n) % n; }
  double position(long k) const
  {
    const long turns = (k - static_cast<long>(sample(k))) / n;
    return at[sample(k)] + period * static_cast<double>(turns);
  }

  PointWeights trigonometric() const
  {
    const long n_nodes = std::min(n, widest_stencil);
    const double offset = (x - position(below)) / (position(below + 1) - position(below));
    const long nearest = std::lround(offset);
    const double fraction = offset - double(nearest);
    PointWeights stencil;
    for (long k = 1 - (n_nodes + 1) / 2; k <= n_nodes / 2; ++k)
    {
      const double s = offset - double(k);
      const double window = n > widest_stencil ? std::exp(-s * s / window_scale) : 1;
      stencil.emplace_back(sample(below + k), window * periodic_sinc(n, nearest - k, fraction));
    }
    return stencil;
  }

  const AxisFit &fit;
  const std::vector<double> &at;
  long n;
  double period;
  double x;
  long below;
  PointWeights hit; // not empty if a sample lies at the place
};

double sum(const PointWeights &stencil, const double *line, std::size_t stride)
{
  double total = 0;
  for (const auto &[sample, weight] : stencil)
    total += weight * line[sample * stride];
  return total;
}

// Calls visit(line, other_line) with the first values of each line along axis a. The two differ
// only in their points along that axis.
template <typename Other, typename Visit>
void for_each_line(const Samples &samples, Other &other, unsigned a, const Visit &visit)
{
  const std::size_t stride = samples.stride(a);
  const std::size_t plane_size = samples.stride(a + 1);
  const std::size_t other_size = other.stride(a + 1);
  for (std::size_t plane = 0; plane * plane_size < samples.values.size(); ++plane)
    for (std::size_t k = 0; k < stride; ++k)
      visit(&samples.values[plane * plane_size + k], &other.values[plane * other_size + k]);
}

// Calls visit(first, n) for the stretches of values that belong to these points of axis a.
template <typename Visit>
void for_each_stretch(Samples &samples, unsigned a, Range points, const Visit &visit)
{
  const std::size_t stride = samples.stride(a);
  for (std::size_t start = 0; start < samples.values.size(); start += stride * samples.points[a])
    visit(samples.values.data() + start + points.begin * stride, points.size * stride);
}

Samples resized(const Samples &samples, unsigned a, std::size_t n_points)
{
  Samples result{samples.points, samples.width, {}, samples.ranks};
  result.points[a] = n_points;
  result.values.resize(result.stride(3));
  return result;
}
} // namespace

std::size_t Samples::stride(unsigned a) const
{
  return a == 0 ? width : stride(a - 1) * points[a - 1];
}

double Samples::range() const
{
  double widest = 0;
  for (std::size_t part = 0; part < width; ++part)
  {
    double least = HUGE_VAL;
    double most = -HUGE_VAL;
    for (std::size_t k = part; k < values.size(); k += width)
    {
      least = std::min(least, values[k]);
      most = std::max(most, values[k]);
    }
    widest = std::max(widest, ranks.max(most) - ranks.min(least));
  }
  return widest;
}

double drop_last_point(Samples &samples, unsigned a)
{
  const std::size_t n_kept = samples.points[a] - 1;
  const std::size_t stride = samples.stride(a);
  Samples result = resized(samples, a, n_kept);
  double *next = result.values.data();
  double mismatch = 0;
  for_each_stretch(samples, a, {0, n_kept},
                   [&](double *first, std::size_t n)
                   {
                     next = std::copy_n(first, n, next);
                     for (std::size_t k = 0; k < stride; ++k)
                       mismatch = std::max(mismatch, std::abs(first[n + k] - first[k]));
                   });
  samples = std::move(result);
  return samples.ranks.max(mismatch);
}

void share_anew(Samples &samples, unsigned from, unsigned to)
{
  const Communicator ranks = samples.ranks;
  if (from == to || ranks.size() == 1)
    return;
  const std::size_t n_to = samples.points[to];
  Array<double> sent(samples.values.size());
  Communicator::Counts n_sent(ranks.size());
  double *next = sent.data();
  for (int rank = 0; rank < ranks.size(); ++rank)
    for_each_stretch(samples, to, share_of(n_to, rank, ranks.size()),
                     [&](double *first, std::size_t n)
                     {
                       next = std::copy_n(first, n, next);
                       n_sent[rank] += n;
                     });
  const std::vector<std::uint64_t> shares = ranks.gather(samples.points[from]);
  samples.values = Array<double>();
  samples.points[to] = share_of(n_to, ranks.rank(), ranks.size()).size;
  samples.points[from] = 1;
  Communicator::Counts n_received;
  for (const std::size_t share : shares)
    n_received.push_back(share * samples.stride(3));
  samples.points[from] = std::accumulate(shares.begin(), shares.end(), std::size_t(0));
  Array<double> received(samples.stride(3));
  ranks.all_to_all(sizeof(double), sent.data(), n_sent, received.data(), n_received);
  samples.values = std::move(sent);
  samples.values.resize(received.size());
  next = received.data();
  for (std::size_t rank = 0, begin = 0; rank < shares.size(); begin += shares[rank++])
    for_each_stretch(samples, from, {begin, shares[rank]},
                     [&](double *first, std::size_t n)
                     {
                       std::copy_n(next, n, first);
                       next += n;
                     });
}

double refinement_to_see(const Samples &samples, const Samples &on_grid, unsigned a,
                         const AxisFit &fit, const Axis &axis)
{
  // Of the range.
  constexpr double notable_loss = 0.01;
  const auto is_in_box = [&](double x)
  { return axis.lower <= x && x <= axis.coordinate(axis.points - 1); };
  if (axis.points == 1 || (fit.even && fit.positions.size() <= axis.points))
    return 1;
  const std::size_t stride = samples.stride(a);
  const double allowed = notable_loss * samples.range();
  double spacing = axis.spacing();
  for (std::size_t j = 1; j + 1 < fit.positions.size(); ++j)
  {
    const double gap = (fit.positions[j + 1] - fit.positions[j - 1]) / 2;
    if (gap >= spacing || !is_in_box(fit.positions[j]))
      continue;
    const PointWeights back = polynomial_weights(axis, fit.positions[j]);
    for_each_line(samples, on_grid, a,
                  [&](const double *line, const double *kept)
                  {
                    if (std::abs(sum(back, kept, stride) - line[j * stride]) > allowed)
                      spacing = gap;
                  });
  }
  return axis.spacing() / samples.ranks.min(spacing);
}

std::pair<Samples, bool> resample(const Samples &samples, unsigned a, const AxisFit &fit,
                                  const Axis &axis)
{
  Samples result = resized(samples, a, axis.points);
  const std::size_t stride = samples.stride(a);
  const double allowed = agreement * samples.range();
  bool smooth = true;
  for (std::size_t j = 0; smooth && j < axis.points; ++j)
  {
    const Rules rules(fit, axis, axis.coordinate(j));
    const PointWeights best = rules.best();
    const PointWeights second_best = rules.second_best();
    for_each_line(samples, result, a,
                  [&](const double *line, double *new_line)
                  {
                    const double value = sum(best, line, stride);
                    const double doubt = std::abs(value - sum(second_best, line, stride));
                    smooth =
                      smooth && doubt <= allowed + 1e-9 * std::abs(line[0]) && std::isfinite(value);
                    new_line[j * stride] = value;
                  });
  }
  smooth = !samples.ranks.any(!smooth);
  for (std::size_t j = 0; !smooth && j < axis.points; ++j)
  {
    const Rules rules(fit, axis, axis.coordinate(j));
    const PointWeights cubic = rules.polynomial(4);
    const std::array<std::size_t, 2> beside = rules.neighbours();
    for_each_line(samples, result, a,
                  [&](const double *line, double *new_line)
                  {
                    const auto [least, most] =
                      std::minmax(line[beside[0] * stride], line[beside[1] * stride]);
                    const double value = sum(cubic, line, stride);
                    new_line[j * stride] = std::fmin(std::fmax(value, least), most);
                  });
  }
  return {std::move(result), smooth};
}
} // namespace tgm
