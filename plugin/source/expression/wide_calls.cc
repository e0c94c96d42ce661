// This file is compiled for AVX2 as a whole. With a function's attribute alone, Clang would pass
// the lanes on the stack, where the library does not look. It calls no inline function from a
// header, whose AVX2 copy the linker might pick for all callers.

#include "expression/wide_calls.h"

#ifdef TGM_HAVE_LIBMVEC
#ifndef __AVX2__
#error "This file needs -mavx2."
#endif

namespace tgm
{
namespace
{
// The last point fills the spare lanes, so that no value depends on where its line ends.
template <typename Function, typename... Reals>
void map_lanes(Function function, std::size_t n, double *out, const Reals *...in)
{
  std::size_t k = 0;
  for (; k + 4 <= n; k += 4)
  {
    const FourDoubles values = function(FourDoubles{in[k], in[k + 1], in[k + 2], in[k + 3]}...);
    __builtin_memcpy(out + k, &values, sizeof(values));
  }
  if (k == n)
    return;
  const std::size_t second = k + 1 < n ? k + 1 : k;
  const FourDoubles rest = function(FourDoubles{in[k], in[second], in[n - 1], in[n - 1]}...);
  for (unsigned lane = 0; k + lane < n; ++lane)
    out[k + lane] = rest[lane];
}
} // namespace

void call_in_lanes(FourDoubles (*function)(FourDoubles), std::size_t n, double *out,
                   const double *a)
{
  map_lanes(function, n, out, a);
}

void call_in_lanes(FourDoubles (*function)(FourDoubles, FourDoubles), std::size_t n, double *out,
                   const double *a, const double *b)
{
  map_lanes(function, n, out, a, b);
}
} // namespace tgm
#endif
