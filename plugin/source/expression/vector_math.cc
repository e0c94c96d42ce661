#include "expression/vector_math.h"

#include "base/simd.h"

#include <cmath>

namespace tgm
{
namespace
{
template <typename Function>
[[gnu::always_inline]] inline void fill(std::size_t n, double *out, const Function &function)
{
#pragma omp simd
  for (std::size_t k = 0; k < n; ++k)
    out[k] = function(k);
}

// For a single instruction, the loop around it would cost as much again.
template <typename Function>
[[gnu::always_inline]] inline void fill_unrolled(std::size_t n, double *out,
                                                 const Function &function)
{
#ifdef __clang__ // which would unroll instead of vectorising
#pragma clang loop vectorize(assume_safety) interleave_count(4)
#else
#pragma GCC ivdep
#pragma GCC unroll 8
#endif
  for (std::size_t k = 0; k < n; ++k)
    out[k] = function(k);
}

// Below this, exp is subnormal and takes a slow path: most of a narrow Gaussian's points would.
constexpr double underflow = -708;
constexpr double above_underflow = 3.31e-308; // exp(underflow), rounded up

TGM_KERNEL void operate_in_lanes(Op op, std::size_t n, const double *a, const double *b,
                                 const double *c, double *out)
{
  using Index = std::size_t;
  switch (op)
  {
  case Op::add:
    return fill_unrolled(n, out, [=](Index k) { return a[k] + b[k]; });
  case Op::subtract:
    return fill_unrolled(n, out, [=](Index k) { return a[k] - b[k]; });
  case Op::multiply:
    return fill_unrolled(n, out, [=](Index k) { return a[k] * b[k]; });
  case Op::divide:
    return fill(n, out, [=](Index k) { return a[k] / b[k]; });
  case Op::negate:
    return fill_unrolled(n, out, [=](Index k) { return 0 - a[k]; });
  case Op::less:
    return fill(n, out, [=](Index k) { return a[k] < b[k] ? 1. : 0.; });
  case Op::less_equal:
    return fill(n, out, [=](Index k) { return a[k] <= b[k] ? 1. : 0.; });
  case Op::equal:
    return fill(n, out, [=](Index k) { return a[k] == b[k] ? 1. : 0.; });
  case Op::not_equal:
    return fill(n, out, [=](Index k) { return a[k] != b[k] ? 1. : 0.; });
  case Op::logical_and:
    return fill(n, out, [=](Index k) { return a[k] != 0 && b[k] != 0 ? 1. : 0.; });
  case Op::logical_or:
    return fill(n, out, [=](Index k) { return a[k] != 0 || b[k] != 0 ? 1. : 0.; });
  case Op::select:
    return fill(n, out, [=](Index k) { return a[k] != 0 ? b[k] : c[k]; });
  case Op::exp:
    fill(n, out, [=](Index k) { return a[k] < underflow ? underflow : a[k]; });
    elementary_on_arrays(op, n, out, b, out);
    return fill(n, out, [=](Index k) { return out[k] < above_underflow ? 0. : out[k]; });
  case Op::sqrt:
    return fill(n, out, [=](Index k) { return std::sqrt(a[k]); });
  case Op::abs:
    return fill(n, out, [=](Index k) { return std::abs(a[k]); });
  case Op::sign:
    return fill(n, out, [=](Index k) { return a[k] > 0 ? 1. : a[k] < 0 ? -1. : a[k]; });
  case Op::floor:
    return fill(n, out, [=](Index k) { return std::floor(a[k]); });
  case Op::min:
    return fill(n, out, [=](Index k) { return a[k] < b[k] || std::isnan(a[k]) ? a[k] : b[k]; });
  case Op::max:
    return fill(n, out, [=](Index k) { return a[k] > b[k] || std::isnan(a[k]) ? a[k] : b[k]; });
  case Op::constant:
    return fill(n, out, [value = *a](Index /*k*/) { return value; });
  case Op::real:
  case Op::imag:
    a += op == Op::imag ? 1 : 0;
    return fill(n, out, [=](Index k) { return a[2 * k]; });
  default:
    return elementary_on_arrays(op, n, a, b, out);
  }
}

template <typename Inner>
TGM_KERNEL void chain_in_lanes(const Chain &chain, std::size_t n, const double *a, const double *b,
                               const double *c, double *out)
{
  using Index = std::size_t;
  const Inner inner;
  if (chain.outer == Op::add)
    fill_unrolled(n, out, [=](Index k) { return inner(a[k], b[k]) + c[k]; });
  else if (chain.outer == Op::multiply)
    fill_unrolled(n, out, [=](Index k) { return inner(a[k], b[k]) * c[k]; });
  else if (chain.inner_is_left)
    fill_unrolled(n, out, [=](Index k) { return inner(a[k], b[k]) - c[k]; });
  else
    fill_unrolled(n, out, [=](Index k) { return c[k] - inner(a[k], b[k]); });
}
} // namespace

void operate_on_arrays(const Chain &chain, std::size_t n, const double *a, const double *b,
                       const double *c, double *out)
{
  if (chain.inner == Op::add)
    in_simd<chain_in_lanes<std::plus<>>>(chain, n, a, b, c, out);
  else if (chain.inner == Op::subtract)
    in_simd<chain_in_lanes<std::minus<>>>(chain, n, a, b, c, out);
  else
    in_simd<chain_in_lanes<std::multiplies<>>>(chain, n, a, b, c, out);
}

void operate_on_arrays(Op op, std::size_t n, const double *a, const double *b, const double *c,
                       double *out)
{
  in_simd<operate_in_lanes>(op, n, a, b, c, out);
}
} // namespace tgm
