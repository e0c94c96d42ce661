#include "krylov/entries.h"

#include "base/invariant.h"
#include "base/simd.h"

#include <algorithm>
#include <array>
#include <cmath>

namespace tgm::krylov
{
namespace
{
namespace kernel
{
constexpr std::size_t piece = 1024;

TGM_KERNEL void add_scaled(Entries &a, double factor, const Entries &b)
{
  if (a.empty())
    a.resize(b.size());
  for (std::size_t i = 0; i < b.size(); ++i)
    a[i] += factor * b[i];
}

TGM_KERNEL void rescale(Entries &a, double factor)
{
  for (double &value : a)
    value *= factor;
}

TGM_KERNEL double weighted_dot(const Entries &weights, const Entries &a, const Entries &b)
{
  const bool is_weighted = !weights.empty();
  double sum = 0;
#pragma omp simd reduction(+ : sum) simdlen(16)
  for (std::size_t i = 0; i < (is_weighted ? a.size() : 0); ++i)
    sum += weights[i] * a[i] * b[i];
#pragma omp simd reduction(+ : sum) simdlen(16)
  for (std::size_t i = 0; i < (is_weighted ? 0 : a.size()); ++i)
    sum += a[i] * b[i];
  return sum;
}

TGM_KERNEL Entries weighted_dots(const Entries &weights, const Entries &a,
                                 const std::vector<const double *> &vectors)
{
  Entries sums(vectors.size(), 0.);
  std::array<double, piece> weighted;
  for (std::size_t first = 0; first < a.size(); first += piece)
  {
    const std::size_t n = std::min(piece, a.size() - first);
    std::copy_n(&a[first], n, weighted.begin());
    for (std::size_t i = 0; i < (weights.empty() ? 0 : n); ++i)
      weighted[i] *= weights[first + i];
    for (std::size_t k = 0; k < vectors.size(); k += 2)
    {
      const std::size_t next = std::min(k + 1, vectors.size() - 1);
      const double *b = vectors[k] + first;
      const double *c = vectors[next] + first;
      double with_b = 0;
      double with_c = 0;
#pragma omp simd reduction(+ : with_b, with_c) simdlen(8)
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

TGM_KERNEL void add_combination(Entries &a, const Entries &factors,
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

void add_scaled(Entries &a, double factor, const Entries &b)
{
  TGM_INVARIANT(a.empty() || b.empty() || a.size() == b.size(), "the sizes agree");
  in_simd<kernel::add_scaled>(a, factor, b);
}

void rescale(Entries &a, double factor)
{
  in_simd<kernel::rescale>(a, factor);
}

double length(const Entries &a)
{
  return std::sqrt(weighted_dot({}, a, a));
}

double weighted_dot(const Entries &weights, const Entries &a, const Entries &b)
{
  TGM_INVARIANT(a.size() == b.size() && (weights.empty() || a.size() == weights.size()),
                "the sizes agree");
  return in_simd<kernel::weighted_dot>(weights, a, b);
}

Entries weighted_dots(const Entries &weights, const Entries &a,
                      const std::vector<const double *> &vectors)
{
  return in_simd<kernel::weighted_dots>(weights, a, vectors);
}

void add_combination(Entries &a, const Entries &factors, const std::vector<const double *> &vectors)
{
  in_simd<kernel::add_combination>(a, factors, vectors);
}
} // namespace tgm::krylov
