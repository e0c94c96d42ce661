#include "expression/vector_math.h"

#include "base/simd.h"

#include <cmath>
#include <functional>
#include <stdexcept>

// glibc has SIMD versions of these functions, but announces them only under -ffast-math.
#if defined(__x86_64__) && !defined(__clang__) && defined(__GLIBC__) && __GLIBC_MINOR__ >= 35
#define TGM_VECTORISED __attribute__((simd("notinbranch"), const, nothrow))
#else
#define TGM_VECTORISED
#endif

namespace tgm
{
// Other names for them also keep the compiler from pairing sin and cos into a scalar call.
TGM_VECTORISED double vector_sin(double) __asm__("sin");
TGM_VECTORISED double vector_cos(double) __asm__("cos");
TGM_VECTORISED double vector_tan(double) __asm__("tan");
TGM_VECTORISED double vector_asin(double) __asm__("asin");
TGM_VECTORISED double vector_acos(double) __asm__("acos");
TGM_VECTORISED double vector_atan(double) __asm__("atan");
TGM_VECTORISED double vector_atan2(double, double) __asm__("atan2");
TGM_VECTORISED double vector_sinh(double) __asm__("sinh");
TGM_VECTORISED double vector_cosh(double) __asm__("cosh");
TGM_VECTORISED double vector_tanh(double) __asm__("tanh");
TGM_VECTORISED double vector_exp(double) __asm__("exp");
TGM_VECTORISED double vector_log(double) __asm__("log");
TGM_VECTORISED double vector_pow(double, double) __asm__("pow");
TGM_VECTORISED double vector_erf(double) __asm__("erf");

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
#pragma GCC unroll 8
  for (std::size_t k = 0; k < n; ++k)
    out[k] = function(k);
}

// Below this, exp is subnormal and takes a slow path: most of a narrow Gaussian's points would.
constexpr double underflow = -708;

TGM_SIMD_CLONES void operate_in_lanes(Op op, std::size_t n, const double *a, const double *b,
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
  case Op::power:
    return fill(n, out, [=](Index k) { return vector_pow(a[k], b[k]); });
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
  case Op::sin:
    return fill(n, out, [=](Index k) { return vector_sin(a[k]); });
  case Op::cos:
    return fill(n, out, [=](Index k) { return vector_cos(a[k]); });
  case Op::tan:
    return fill(n, out, [=](Index k) { return vector_tan(a[k]); });
  case Op::asin:
    return fill(n, out, [=](Index k) { return vector_asin(a[k]); });
  case Op::acos:
    return fill(n, out, [=](Index k) { return vector_acos(a[k]); });
  case Op::atan:
    return fill(n, out, [=](Index k) { return vector_atan(a[k]); });
  case Op::atan2:
    return fill(n, out, [=](Index k) { return vector_atan2(a[k], b[k]); });
  case Op::sinh:
    return fill(n, out, [=](Index k) { return vector_sinh(a[k]); });
  case Op::cosh:
    return fill(n, out, [=](Index k) { return vector_cosh(a[k]); });
  case Op::tanh:
    return fill(n, out, [=](Index k) { return vector_tanh(a[k]); });
  case Op::exp:
    fill(n, out, [=](Index k) { return a[k] < underflow ? 0. : a[k]; });
    return fill(n, out, [=](Index k) { return vector_exp(out[k]) * (a[k] < underflow ? 0. : 1.); });
  case Op::log:
    return fill(n, out, [=](Index k) { return vector_log(a[k]); });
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
  case Op::erf:
    return fill(n, out, [=](Index k) { return vector_erf(a[k]); });
  case Op::constant:
    return fill(n, out, [value = *a](Index /*k*/) { return value; });
  case Op::real:
  case Op::imag:
    a += op == Op::imag ? 1 : 0;
    return fill(n, out, [=](Index k) { return a[2 * k]; });
  default:
    throw std::logic_error("Not an operation on real arrays.");
  }
}

template <typename Inner>
TGM_SIMD_CLONES void chain_in_lanes(Inner inner, const Chain &chain, std::size_t n, const double *a,
                                    const double *b, const double *c, double *out)
{
  using Index = std::size_t;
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
    chain_in_lanes(std::plus<>(), chain, n, a, b, c, out);
  else if (chain.inner == Op::subtract)
    chain_in_lanes(std::minus<>(), chain, n, a, b, c, out);
  else
    chain_in_lanes(std::multiplies<>(), chain, n, a, b, c, out);
}

void operate_on_arrays(Op op, std::size_t n, const double *a, const double *b, const double *c,
                       double *out)
{
  operate_in_lanes(op, n, a, b, c, out);
}
} // namespace tgm
