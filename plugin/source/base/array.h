#pragma once

#include <tgm/detail/export.h>

#include <complex>
#include <cstddef>
#include <cstdlib>
#include <utility>
#include <vector>

namespace tgm
{
using Complex = std::complex<double>;

constexpr double pi = 3.141592653589793238462643383279502884;

TGM_EXPORT void *allocate_aligned(std::size_t bytes);
TGM_EXPORT void free_aligned(void *memory, std::size_t bytes);

// Cache-line aligned, and new elements are left unwritten so that untouched pages cost nothing.
template <typename T>
struct ArrayAllocator
{
  using value_type = T;

  ArrayAllocator() = default;
  template <typename U>
  explicit ArrayAllocator(const ArrayAllocator<U> & /*other*/)
  {
  }

  T *allocate(std::size_t n) { return static_cast<T *>(allocate_aligned(n * sizeof(T))); }
  void deallocate(T *memory, std::size_t n) { free_aligned(memory, n * sizeof(T)); }

  void construct(T * /*place*/) {}
  void construct(T *place, const T &value) { new (place) T(value); }

  bool operator==(const ArrayAllocator & /*other*/) const { return true; }
  bool operator!=(const ArrayAllocator & /*other*/) const { return false; }
};

template <typename T>
using Array = std::vector<T, ArrayAllocator<T>>;

// One quantity's coefficient in each mode. An empty spectrum stands for zero.
using Spectrum = Array<Complex>;

// One spectrum per component of a state, or per row of a source.
using Spectra = std::vector<Spectrum>;

inline double *as_doubles(Complex *values)
{
  return reinterpret_cast<double *>(values);
}

inline const double *as_doubles(const Complex *values)
{
  return reinterpret_cast<const double *>(values);
}

// operator* also repairs infinities, which keeps loops from vectorising.
inline Complex times(Complex a, Complex b)
{
  return {a.real() * b.real() - a.imag() * b.imag(), a.real() * b.imag() + a.imag() * b.real()};
}

inline Complex times(double a, Complex b)
{
  return a * b;
}

inline double times(double a, double b)
{
  return a * b;
}

inline bool is_finite(Complex value)
{
  return std::isfinite(value.real()) && std::isfinite(value.imag());
}

TGM_EXPORT bool all_finite(const double *values, std::size_t n);
} // namespace tgm
