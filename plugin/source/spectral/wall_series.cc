#include "spectral/wall_series.h"

#include "base/simd.h"
#include "spectral/twiddles.h"

#include <algorithm>

namespace tgm
{
namespace
{
using Tables = WallSeries::Tables;

// A part of the lines, in SIMD registers of `Width` doubles.
template <std::size_t Width>
struct Lanes;
template <>
struct Lanes<1>
{
  using Number = double;
};
template <>
struct Lanes<2>
{
  typedef Pair Number; // NOLINT
};
template <>
struct Lanes<4>
{
  typedef Quad Number; // NOLINT
};

struct Job
{
  const double *in;
  std::size_t in_stride;
  double *out;
  std::size_t out_stride;
  double *lowest;
  std::size_t n_lanes;
};

// A real line without gaps has its neighbours in a register. This and the next return the index at
// which they stopped.
TGM_KERNEL std::size_t fold_neighbours(const Tables &tables, const Job &job)
{
  const std::size_t n = tables.n;
  const double *own = tables.own.data();
  const double *mirrored = tables.mirrored.data();
  const double *weights = tables.lowest.data();
  Quad sum{};
  std::size_t j = 1;
  for (; 2 * (j + 3) <= n; j += 4)
  {
    const std::size_t k = n - j - 3;
    const Quad near = *reinterpret_cast<const Quad *>(job.in + j),
               far = *reinterpret_cast<const Quad *>(job.in + k);
    const Quad near_reversed{near[3], near[2], near[1], near[0]};
    const Quad far_reversed{far[3], far[2], far[1], far[0]};
    *reinterpret_cast<Quad *>(job.out + j) =
      *reinterpret_cast<const Quad *>(own + j) * near +
      *reinterpret_cast<const Quad *>(mirrored + j) * far_reversed;
    *reinterpret_cast<Quad *>(job.out + k) =
      *reinterpret_cast<const Quad *>(own + k) * far +
      *reinterpret_cast<const Quad *>(mirrored + k) * near_reversed;
    sum += *reinterpret_cast<const Quad *>(weights + j) * (near - far_reversed);
  }
  *job.lowest += sum[0] + sum[1] + sum[2] + sum[3];
  return j;
}

template <bool Odd>
TGM_KERNEL std::size_t unfold_neighbours(std::size_t end, const Job &job, double &sum)
{
  Quad carried{0, sum, 0, sum};
  std::size_t k = 1;
  for (; k + 2 <= end; k += 2)
  {
    const Quad sums = *reinterpret_cast<const Quad *>(job.in + 2 * k) * Quad{1, -1, 1, -1};
    Quad entries = Odd ? Quad{sums[1], sums[0], sums[3], sums[2]} : sums;
    entries += Quad{0, 0, 0, entries[1]};
    *reinterpret_cast<Quad *>(job.out + 2 * k) = entries + carried;
    carried += Quad{0, entries[3], 0, entries[3]};
  }
  sum = carried[1];
  return k;
}

template <std::size_t Width>
TGM_KERNEL void fold_lanes(const Tables &tables, const Job &given)
{
  const Job job = given;
  typedef typename Lanes<Width>::Number Number; // NOLINT
  const std::size_t n = tables.n;
  const std::size_t n_lanes = Width == 4 ? job.n_lanes : 1;
  const auto in = [&](std::size_t j) { return job.in + j * job.in_stride; };
  const auto out = [&](std::size_t j) { return job.out + j * job.out_stride; };
  if (tables.shifted && !tables.forward)
  {
    for (std::size_t k = 0; k < n; ++k)
    {
      const double sign = tables.odd && k % 2 == 1 ? -1 : 1;
      double *to = out(k % 2 == 1 || k == 0 ? (k + 1) / 2 : n - k / 2);
      for (std::size_t i = 0; i < n_lanes * Width; ++i)
        to[i] = sign * in(k)[i];
    }
    return;
  }
  // What lies on a wall about which the line is odd is not read.
  for (std::size_t i = 0; i < n_lanes * Width; ++i)
  {
    const double first = tables.own[0] != 0 ? tables.own[0] * in(0)[i] : 0;
    const double last = tables.mirrored[0] != 0 ? tables.mirrored[0] * in(n)[i] : 0;
    out(0)[i] = first + last;
    job.lowest[i] = first - last;
  }
  const double *own = tables.own.data();
  const double *mirrored = tables.mirrored.data();
  const double *weights = tables.lowest.data();
  const std::size_t begin = Width == 1 && job.in_stride == 1 ? fold_neighbours(tables, job) : 1;
  for (std::size_t j = begin; 2 * j <= n; ++j)
  {
    const double a = own[j], b = mirrored[j], c = own[n - j], d = mirrored[n - j], w = weights[j];
    for (std::size_t lane = 0; lane < n_lanes; ++lane)
    {
      const Number near = *reinterpret_cast<const Number *>(in(j) + lane * Width);
      const Number far = *reinterpret_cast<const Number *>(in(n - j) + lane * Width);
      *reinterpret_cast<Number *>(out(j) + lane * Width) = a * near + b * far;
      *reinterpret_cast<Number *>(out(n - j) + lane * Width) = c * far + d * near;
      *reinterpret_cast<Number *>(job.lowest + lane * Width) += w * (near - far);
    }
  }
}

// Calls see(k, lane, sum against cos 2kt, sum against sin 2kt) for k from `begin` to before `end`.
template <std::size_t Width, typename Visitor>
TGM_KERNEL void for_each_sum(std::size_t n, const Job &job, std::size_t begin, std::size_t end,
                             const Visitor &see)
{
  typedef typename Lanes<Width>::Number Number; // NOLINT
  for (std::size_t k = begin; k < end; ++k)
    if constexpr (Width == 1)
      see(k, 0, job.in[2 * k], -job.in[2 * k + 1]);
    else
      for (std::size_t lane = 0; lane < (Width == 4 ? job.n_lanes : 1); ++lane)
      {
        const Number own =
          0.5 * *reinterpret_cast<const Number *>(job.in + k * job.in_stride + lane * Width);
        const Number other = 0.5 * *reinterpret_cast<const Number *>(
                                     job.in + (k > 0 ? n - k : 0) * job.in_stride + lane * Width);
        const Number d = own - other;
        if constexpr (Width == 2)
          see(k, lane, own + other, Number{-d[1], d[0]});
        else
          see(k, lane, own + other, Number{-d[1], d[0], -d[3], d[2]});
      }
}

template <std::size_t Width>
TGM_KERNEL void unfold_lanes(const Tables &tables, const Job &given)
{
  const Job job = given;
  typedef typename Lanes<Width>::Number Number; // NOLINT
  const std::size_t n = tables.n;
  const auto put = [&](std::size_t j, std::size_t lane, const Number &value)
    __attribute__((always_inline))
  {
    *reinterpret_cast<Number *>(job.out + j * job.out_stride + lane * Width) = value;
  };
  if (tables.shifted)
  {
    const double sign = tables.odd ? -1 : 1;
    for_each_sum<Width>(
      n, job, 0, n / 2 + 1,
      [&](std::size_t k, std::size_t lane, const Number &c, const Number &s)
        __attribute__((always_inline)) {
          if (!tables.forward)
          {
            put(tables.odd ? k : n - k, lane, tables.mirrored[k] * c - tables.own[k] * s);
            return put(tables.odd ? n - k : k, lane, tables.own[k] * c + tables.mirrored[k] * s);
          }
          put(2 * k, lane, c - s);
          if (k > 0)
            put(2 * k - 1, lane, sign * (c + s));
        });
  }
  else
  {
    // One lane's sum stays in a register.
    Number sums[Width == 4 ? WallSeries::widest / 4 : 1] = {};
    const auto advance = [&](std::size_t k, std::size_t lane, const Number &even,
                             const Number &difference) __attribute__((always_inline))
    {
      put(2 * k, lane, even);
      put(2 * k + 1, lane, sums[lane] += difference);
    };
    for_each_sum<Width>(
      n, job, 0, 1,
      [&](std::size_t k, std::size_t lane, const Number &c, const Number & /*s*/)
        __attribute__((always_inline)) {
          advance(k, lane, c,
                  tables.odd ? 0.5 * c
                             : *reinterpret_cast<const Number *>(job.lowest + lane * Width));
        });
    std::size_t begin = 1;
    if constexpr (Width == 1)
      if (job.out_stride == 1)
        begin = tables.odd ? unfold_neighbours<true>((n + 1) / 2, job, sums[0])
                           : unfold_neighbours<false>((n + 1) / 2, job, sums[0]);
    if (tables.odd)
      for_each_sum<Width>(
        n, job, begin, (n + 1) / 2,
        [&](std::size_t k, std::size_t lane, const Number &c, const Number &s)
          __attribute__((always_inline)) { advance(k, lane, s, c); });
    else
      for_each_sum<Width>(n, job, begin, (n + 1) / 2, advance);
    for_each_sum<Width>(
      n, job, (n + 1) / 2, n / 2 + 1,
      [&](std::size_t /*k*/, std::size_t lane, const Number &c, const Number & /*s*/)
        __attribute__((always_inline)) { put(n, lane, c); });
  }
  const std::size_t width = Width == 4 ? 4 * job.n_lanes : Width;
  if (tables.odd && !(tables.shifted && tables.forward))
    std::fill_n(job.out, width, 0.);
  if (tables.odd != tables.shifted || (tables.shifted && tables.forward))
    std::fill_n(job.out + n * job.out_stride, width, 0.);
}

template <auto One, auto Two, auto Four>
void on_all_lanes(const Tables &tables, Job job, std::size_t width)
{
  if (width == 1)
    return in_simd<One>(tables, job);
  if (job.n_lanes = width / 4; job.n_lanes > 0)
    in_simd<Four>(tables, job);
  if (width % 4 != 0)
    in_simd<Two>(tables, {job.in + width - 2, job.in_stride, job.out + width - 2, job.out_stride,
                          job.lowest + width - 2, 1});
}

void rearrange(const LineMap &map, WallSeries::Lines<const double> in,
               WallSeries::Lines<double> out, std::size_t width)
{
  for (std::size_t j = 0; j < map.size(); ++j)
    for (std::size_t i = 0; i < width; ++i)
      out.first[j * out.stride + i] = map[j].factor * in.first[map[j].source * in.stride + i];
}
} // namespace

WallSeries::WallSeries(const ModeAxis &modes, const ModeAxis &points, Direction direction,
                       double scale)
  : n(points.period / 2), tables{n,  modes.odd, modes.shifted, direction == Direction::forward, {},
                                 {}, {}}
{
  if (points.period > modes.period)
    padding = Padding(modes, points, direction).map;
  for (std::size_t j = 0; j < n; ++j)
  {
    const Complex root = root_of_unity(j, (modes.shifted ? 4 : 2) * n);
    const double c = root.real();
    const double s = root.imag();
    std::pair<double, double> factors = {1 - 2 * s, 1 + 2 * s};
    if (modes.shifted)
      factors = !tables.forward ? std::pair(2 * c, 2 * s) : std::pair(c + s, j > 0 ? s - c : 0);
    else if (modes.odd)
      factors = j > 0 ? std::pair(2 * s + 1, 2 * s - 1) : std::pair(0., 0.);
    // Quarter sines are quarter cosines from the other end, with every other sign changed.
    if (modes.shifted && modes.odd && tables.forward)
      std::swap(factors.first, factors.second);
    tables.own.push_back(scale * factors.first);
    tables.mirrored.push_back(scale * factors.second);
    tables.lowest.push_back(scale * 2 * c);
  }
}

void WallSeries::fold(Lines<const double> in, std::size_t width, double *periodic,
                      double *work) const
{
  if (!padding.empty() && !tables.forward)
  {
    rearrange(padding, in, {work + width, width}, width);
    in = {work + width, width};
  }
  on_all_lanes<fold_lanes<1>, fold_lanes<2>, fold_lanes<4>>(
    tables, {in.first, in.stride, periodic, width, work, 1}, width);
}

void WallSeries::unfold(const double *periodic, std::size_t width, Lines<double> out,
                        double *work) const
{
  const bool cuts = !padding.empty() && tables.forward;
  on_all_lanes<unfold_lanes<1>, unfold_lanes<2>, unfold_lanes<4>>(
    tables, {periodic, width, cuts ? work + width : out.first, cuts ? width : out.stride, work, 1},
    width);
  if (cuts)
    rearrange(padding, {work + width, width}, out, width);
}

std::vector<WallSeries> WallSeries::all_kinds(const ModeAxis &modes, const ModeAxis &points,
                                              Direction direction, double scale)
{
  std::vector<WallSeries> kinds;
  for (unsigned kind = 0; kind < 4; ++kind)
  {
    ModeAxis own = modes;
    own.odd = kind % 2 == 1;
    own.shifted = kind >= 2;
    kinds.emplace_back(own, points, direction, scale);
  }
  return kinds;
}
} // namespace tgm
