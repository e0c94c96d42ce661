#pragma once

#include <cstddef>

namespace tgm
{
using FourDoubles = double __attribute__((vector_size(32)));

// out[k] = function(a[k]), or function(a[k], b[k]), for a function of four lanes. They exist with
// glibc's vector library, and need a processor with AVX2.
void call_in_lanes(FourDoubles (*function)(FourDoubles), std::size_t n, double *out,
                   const double *a);
void call_in_lanes(FourDoubles (*function)(FourDoubles, FourDoubles), std::size_t n, double *out,
                   const double *a, const double *b);
} // namespace tgm
