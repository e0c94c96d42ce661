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

// Null weights are 1.
TGM_KERNEL double weighted_dot(const double *weights, const double *a, const double *b,
                               std::size_t n)
{
  constexpr std::size_t n_lanes = 16;
  std::array<double, n_lanes> sums{};
  const std::size_t n_whole = n - n % n_lanes;
  if (weights != nullptr)
    for (std::size_t i = 0; i < n_whole; i += n_lanes)
      for (std::size_t lane = 0; lane < n_lanes; ++lane)
        sums[lane] += weights[i + lane] * a[i + lane] * b[i + lane];
  else
    for (std::size_t i = 0; i < n_whole; i += n_lanes)
      for (std::size_t lane = 0; lane < n_lanes; ++lane)
        sums[lane] += a[i + lane] * b[i + lane];
  double sum = 0;
  for (std::size_t i = n_whole; i < n; ++i)
    sum += (weights != nullptr ? weights[i] : 1) * a[i] * b[i];
  for (const double part : sums)
    sum += part;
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
    for (std::size_t k = 0; k < vectors.size(); ++k)
      sums[k] += weighted_dot(nullptr, weighted.data(), vectors[k] + first, n);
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

TGM_KERNEL Entries dots_with_pair(const Entries &a, const Entries &b,
                                  const std::vector<const double *> &vectors)
{
  Entries sums(2 * vectors.size(), 0.);
  for (std::size_t first = 0; first < a.size(); first += piece)
    for (std::size_t k = 0; k < vectors.size(); ++k)
    {
      const std::size_t n = std::min(piece, a.size() - first);
      sums[2 * k] += weighted_dot(nullptr, &a[first], vectors[k] + first, n);
      sums[2 * k + 1] += weighted_dot(nullptr, &b[first], vectors[k] + first, n);
    }
  return sums;
}

TGM_KERNEL void add_combinations(Entries &a, const Entries &factors_of_a, Entries &b,
                                 const Entries &factors_of_b,
                                 const std::vector<const double *> &vectors)
{
  for (std::size_t first = 0; first < a.size(); first += piece)
    for (std::size_t k = 0; k < vectors.size(); ++k)
    {
      const double *vector = vectors[k];
      double *sum_a = a.data();
      double *sum_b = b.data();
      const double of_a = factors_of_a[k];
      const double of_b = factors_of_b[k];
      const std::size_t end = std::min(first + piece, a.size());
#pragma omp simd
      for (std::size_t i = first; i < end; ++i)
      {
        sum_a[i] += of_a * vector[i];
        sum_b[i] += of_b * vector[i];
      }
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

void raise_to(Entries &a, const Entries &b)
{
  a.resize(std::max(a.size(), b.size()));
  for (std::size_t i = 0; i < b.size(); ++i)
    a[i] = std::max(a[i], b[i]);
}

double length(const Entries &a)
{
  return std::sqrt(weighted_dot({}, a, a));
}

double weighted_dot(const Entries &weights, const Entries &a, const Entries &b)
{
  TGM_INVARIANT(a.size() == b.size() && (weights.empty() || a.size() == weights.size()),
                "the sizes agree");
  return in_simd<kernel::weighted_dot>(weights.empty() ? nullptr : weights.data(), a.data(),
                                       b.data(), a.size());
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

Entries dots_with_pair(const Entries &a, const Entries &b,
                       const std::vector<const double *> &vectors)
{
  return in_simd<kernel::dots_with_pair>(a, b, vectors);
}

void add_combinations(Entries &a, const Entries &factors_of_a, Entries &b,
                      const Entries &factors_of_b, const std::vector<const double *> &vectors)
{
  in_simd<kernel::add_combinations>(a, factors_of_a, b, factors_of_b, vectors);
}
} // namespace tgm::krylov
