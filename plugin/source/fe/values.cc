#include "fe/values.h"

#include "base/simd.h"

#include <algorithm>
#include <array>

namespace tgm::fe
{
namespace
{
namespace kernel
{
constexpr std::size_t piece = 1024;

TGM_KERNEL void add_scaled(Values &a, double factor, const Values &b)
{
  if (a.empty())
    a.resize(b.size());
  for (std::size_t i = 0; i < b.size(); ++i)
    a[i] += factor * b[i];
}

TGM_KERNEL void rescale(Values &a, double factor)
{
  for (double &value : a)
    value *= factor;
}

TGM_KERNEL double weighted_dot(const Values &weights, const Values &a, const Values &b)
{
  double sum = 0;
#pragma omp simd reduction(+ : sum) simdlen(16)
  for (std::size_t i = 0; i < a.size(); ++i)
    sum += weights[i] * a[i] * b[i];
  return sum;
}

TGM_KERNEL Values weighted_dots(const Values &weights, const Values &a,
                                const std::vector<const double *> &vectors)
{
  Values sums(vectors.size(), 0.);
  std::array<double, piece> weighted;
  for (std::size_t first = 0; first < a.size(); first += piece)
  {
    const std::size_t n = std::min(piece, a.size() - first);
    for (std::size_t i = 0; i < n; ++i)
      weighted[i] = weights[first + i] * a[first + i];
    for (std::size_t k = 0; k < vectors.size(); k += 2)
    {
      const std::size_t next = std::min(k + 1, vectors.size() - 1);
      const double *b = vectors[k] + first;
      const double *c = vectors[next] + first;
      double with_b = 0;
      double with_c = 0;
#pragma omp simd reduction(+ : with_b, with_c)
      for (std::size_t i = 0; i < n; ++i)
      {
        with_b += weighted[i] * b[i];
        with_c += weighted[i] * c[i];
      }
      sums[k] += with_b;
      sums[next] += next > k ? with_c : 0;
    }
  }
  return sums;
}

TGM_KERNEL void add_combination(Values &a, const Values &factors,
                                const std::vector<const double *> &vectors)
{
  for (std::size_t first = 0; first < a.size(); first += piece)
    for (std::size_t k = 0; k < vectors.size(); ++k)
    {
      const double factor = factors[k];
      const double *b = vectors[k];
      const std::size_t end = std::min(first + piece, a.size());
      for (std::size_t i = first; i < end; ++i)
        a[i] += factor * b[i];
    }
}
} // namespace kernel
} // namespace

void add_scaled(Values &a, double factor, const Values &b)
{
  in_simd<kernel::add_scaled>(a, factor, b);
}

void rescale(Values &a, double factor)
{
  in_simd<kernel::rescale>(a, factor);
}

double weighted_dot(const Values &weights, const Values &a, const Values &b)
{
  return in_simd<kernel::weighted_dot>(weights, a, b);
}

Values weighted_dots(const Values &weights, const Values &a,
                     const std::vector<const double *> &vectors)
{
  return in_simd<kernel::weighted_dots>(weights, a, vectors);
}

void add_combination(Values &a, const Values &factors, const std::vector<const double *> &vectors)
{
  in_simd<kernel::add_combination>(a, factors, vectors);
}
} // namespace tgm::fe
