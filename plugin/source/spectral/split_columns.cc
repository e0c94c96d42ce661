#include "spectral/split_columns.h"

#include "base/parallel.h"

namespace tgm
{
namespace
{
// Enough groups to share among threads, each small enough for the cache, or else 0.
std::size_t n_groups(std::size_t n)
{
  for (std::size_t p = 16; p <= 64; ++p)
    if (n % p == 0 && has_kernel(p) && has_kernel(n / p) && n / p >= 8 && n / p <= 32)
      return p;
  return 0;
}
} // namespace

// In place, rows of even length would compete for a few sets of the cache.
bool SplitColumns::suits(std::size_t n, std::size_t inner)
{
  return inner % 2 == 1 && n_groups(n) > 0;
}

SplitColumns::SplitColumns(std::size_t outer, std::size_t n, std::size_t inner, std::size_t width,
                           Direction direction, unsigned threads)
  : outer(outer), inner(inner), width(width), p(n_groups(n)), q(n / p), direction(direction),
    threads(threads),
    far(Plan::complex_lines(p, width, {q * inner, 1}, {{q * inner, 1}}, direction)),
    far_in_place(Plan::complex_lines(p, width, {q * inner, 1}, {}, direction)),
    near(Plan::complex_lines(q, width, {inner, 1}, {}, direction)), twiddles(p, q, direction)
{
}

std::size_t SplitColumns::line_in(std::size_t row) const
{
  const std::size_t within = row % (p * q);
  return row - within + within / q + p * (within % q);
}

std::size_t SplitColumns::row_of(std::size_t line) const
{
  const std::size_t within = line % (p * q);
  return line - within + within / p + q * (within % p);
}

void SplitColumns::far_stage(const Complex *in, Complex *out) const
{
  parallel_for(threads, outer * q, p * width,
               [&](std::size_t begin, std::size_t end, unsigned /*worker*/)
               {
                 for (std::size_t k = begin; k < end; ++k)
                 {
                   const std::size_t first = (k / q * p * q + k % q) * inner;
                   (in == out ? far_in_place : far)(in + first, out + first);
                 }
               });
}

void SplitColumns::near_stage(Complex *array, std::size_t row) const
{
  Complex *group = array + row / q * q * inner;
  if (direction == Direction::forward)
    near(group, group);
  twiddles.apply(row / q % p, group, inner, width);
  if (direction == Direction::backward)
    near(group, group);
}
} // namespace tgm
