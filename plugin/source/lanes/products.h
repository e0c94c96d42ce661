#pragma once

#include "lanes/kernels.h"
#include "lanes/vector.h"

// Derivatives of spectra.
namespace tgm::lanes
{
namespace
{
// For one register's entries, from double i on, in the lines from `begin` to `end`.
template <typename V, unsigned N, bool Imaginary>
TGM_INLINE void multiply_at(const Products &products, std::size_t i, std::size_t begin,
                            std::size_t end, const double *in, double *out)
{
  V along[N];
  TGM_UNROLL
  for (unsigned t = 0; t < N; ++t)
    along[t] = broadcast<V>(products.scales[t]) * load<V>(products.along[t] + i);
  for (std::size_t line = begin; line < end; ++line)
  {
    V factor = broadcast<V>(products.across[0][line]) * along[0];
    TGM_UNROLL
    for (unsigned t = 1; t < N; ++t)
      factor += broadcast<V>(products.across[t][line]) * along[t];
    const std::size_t at = 2 * line * products.n_entries + i;
    const V value = Imaginary ? swap_parts(load<V>(in + at)) : load<V>(in + at);
    save(out + at, products.accumulates ? factor * value + load<V>(out + at) : factor * value);
  }
}

template <unsigned N, bool Imaginary>
void multiply_lines(const Products &given, const double *in, double *out)
{
  // So many lines of a strip stay in the first-level cache.
  constexpr std::size_t lines_at_once = 16;
  const Products products = given;
  const std::size_t length = 2 * products.n_entries;
  for (std::size_t begin = 0; begin < products.n_lines; begin += lines_at_once)
  {
    const std::size_t end = smaller(begin + lines_at_once, products.n_lines);
    std::size_t i = 0;
    for (; i + lanes <= length; i += lanes)
      multiply_at<Vector, N, Imaginary>(products, i, begin, end, in, out);
    for (; i < length; i += 2)
      multiply_at<Single, N, Imaginary>(products, i, begin, end, in, out);
  }
}

inline void multiply(const Products &products, const double *in, double *out)
{
  using Kernel = void (*)(const Products &, const double *, double *);
  constexpr Kernel by_count[Products::most][2] = {
    {multiply_lines<1, false>, multiply_lines<1, true>},
    {multiply_lines<2, false>, multiply_lines<2, true>},
    {multiply_lines<3, false>, multiply_lines<3, true>}};
  by_count[products.n - 1][products.imaginary ? 1 : 0](products, in, out);
}
} // namespace
} // namespace tgm::lanes
