#include "green/combine.h"

#include "base/simd.h"

#include <array>
#include <atomic>
#include <cstring>

namespace tgm
{
namespace
{
// Neighbouring modes' blocks lie far apart, so those of a large table are fetched ahead.
constexpr std::size_t large_table_bytes = 1 << 18;
constexpr std::size_t modes_ahead = 48;

struct Pass
{
  const Combination::Term *terms;
  std::size_t n_terms;
  Complex *const *targets;
  unsigned n_rows;
  const std::uint32_t *block_of_mode;
  bool prefetch;
  bool one_stride;
};

template <bool Real>
[[gnu::always_inline]] inline Pair weighted(const double *column, unsigned row, Pair value)
{
  if constexpr (Real)
    return column[row] * value;
  else
    return column[2 * row] * value + column[2 * row + 1] * Pair{-value[1], value[0]};
}

// Adds the weighted values of two neighbouring modes, whose columns these are.
template <bool Real>
[[gnu::always_inline]] inline void
add_weighted(Quad &sum, const double *first, const double *second, unsigned row, const Quad &value)
{
  const unsigned at = Real ? row : 2 * row;
  sum += Quad{first[at], first[at], second[at], second[at]} * value;
  if constexpr (!Real)
    sum += Quad{first[at + 1], first[at + 1], second[at + 1], second[at + 1]} *
           Quad{-value[1], value[0], -value[3], value[2]};
}

// The kernels return the sum of all that they wrote, which is finite if each value is. This one
// takes an even number of modes.
template <bool Real, unsigned Rows, unsigned Terms, bool OneStride>
TGM_KERNEL double combine_fixed(const Pass &pass, std::size_t begin, std::size_t end)
{
  std::array<Combination::Term, Terms> terms;
  std::copy_n(pass.terms, Terms, terms.begin());
  // Tells the compiler, which then finds each block once.
  for (unsigned t = 1; OneStride && t < Terms; ++t)
    terms[t].stride = terms[0].stride;
  std::array<Complex *, Rows> targets;
  std::copy_n(pass.targets, Rows, targets.begin());
  const std::uint32_t *block_of_mode = pass.block_of_mode;
  const std::size_t prefetch_end = pass.prefetch && end > modes_ahead ? end - modes_ahead : 0;
  Quad total{};
  for (std::size_t mode = begin; mode < end; mode += 2)
  {
    for (std::size_t k = 0; k < 2 && mode < prefetch_end; ++k)
    {
      const std::size_t coming = block_of_mode[mode + modes_ahead + k];
      __builtin_prefetch(terms.front().column + coming * terms.front().stride);
      if (Rows > 1)
        __builtin_prefetch(terms.back().column + coming * terms.back().stride + Rows - 1);
    }
    const std::size_t first = block_of_mode[mode], second = block_of_mode[mode + 1];
    Quad sums[Rows] = {};
#pragma GCC unroll 8
    for (const Combination::Term &term : terms)
    {
      const Quad value = *reinterpret_cast<const Quad *>(term.values + mode);
      for (unsigned row = 0; row < Rows; ++row)
        add_weighted<Real>(sums[row], term.column + first * term.stride,
                           term.column + second * term.stride, row, value);
    }
    for (unsigned row = 0; row < Rows; ++row)
      *reinterpret_cast<Quad *>(targets[row] + mode) = sums[row];
    total += Rows == 1 ? sums[0] : sums[0] + sums[Rows - 1];
  }
  return total[0] + total[1] + total[2] + total[3];
}

template <bool Real>
TGM_KERNEL double combine_any(const Pass &pass, std::size_t begin, std::size_t end,
                              Complex *scratch)
{
  Pair *sums = reinterpret_cast<Pair *>(scratch);
  Pair total{};
  for (std::size_t mode = begin; mode < end; ++mode)
  {
    const std::size_t block = pass.block_of_mode[mode];
    for (unsigned row = 0; row < pass.n_rows; row += 2)
    {
      const unsigned next = std::min(row + 1, pass.n_rows - 1);
      Pair sum{};
      Pair next_sum{};
      for (std::size_t t = 0; t < pass.n_terms; ++t)
      {
        const Combination::Term &term = pass.terms[t];
        const Pair value = *reinterpret_cast<const Pair *>(term.values + mode);
        sum += weighted<Real>(term.column + block * term.stride, row, value);
        next_sum += weighted<Real>(term.column + block * term.stride, next, value);
      }
      sums[row] = sum;
      sums[next] = next_sum;
    }
    for (unsigned row = 0; row < pass.n_rows; ++row)
    {
      *reinterpret_cast<Pair *>(pass.targets[row] + mode) = sums[row];
      total += sums[row];
    }
  }
  return total[0] + total[1];
}

// For entries that hold two real modes each.
template <unsigned Terms>
TGM_KERNEL double combine_packed(const Pass &pass, std::size_t begin, std::size_t end,
                                 Complex *scratch)
{
  const std::size_t n_terms = Terms > 0 ? Terms : pass.n_terms;
  const unsigned n_rows = Terms > 0 ? 1 : pass.n_rows;
  // A copy tells the compiler that no target overwrites the terms.
  std::array<Combination::Term, Terms + 1> copy;
  std::copy_n(pass.terms, Terms, copy.begin());
  for (unsigned t = 1; t < Terms; ++t)
    copy[t].stride = copy[0].stride;
  const Combination::Term *terms = Terms > 0 ? copy.data() : pass.terms;
  const std::uint32_t *blocks = pass.block_of_mode;
  Complex *first_target = pass.targets[0];
  Pair total{};
  for (std::size_t entry = begin; entry < end; ++entry)
  {
    const std::size_t first = blocks[2 * entry], second = blocks[2 * entry + 1];
    for (unsigned row = 0; row < n_rows; ++row)
    {
      Pair sum{};
#pragma GCC unroll 8
      for (std::size_t t = 0; t < n_terms; ++t)
        sum += Pair{terms[t].column[first * terms[t].stride + row],
                    terms[t].column[second * terms[t].stride + row]} *
               *reinterpret_cast<const Pair *>(terms[t].values + entry);
      *reinterpret_cast<Pair *>(Terms > 0 ? first_target + entry : scratch + row) = sum;
      total += sum;
    }
    for (unsigned row = 0; Terms == 0 && row < n_rows; ++row)
      pass.targets[row][entry] = scratch[row];
  }
  return total[0] + total[1];
}

constexpr std::array packed_kernels = {in_simd<combine_packed<0>>, in_simd<combine_packed<1>>,
                                       in_simd<combine_packed<2>>, in_simd<combine_packed<3>>,
                                       in_simd<combine_packed<4>>, in_simd<combine_packed<5>>};

template <bool Real, unsigned Terms = 6>
double combine(const Pass &pass, std::size_t begin, std::size_t end, Complex *scratch)
{
  if constexpr (Terms == 0)
    return in_simd<combine_any<Real>>(pass, begin, end, scratch);
  else if (pass.n_terms != Terms || pass.n_rows > 2 || (end - begin) % 2 != 0)
    return combine<Real, Terms - 1>(pass, begin, end, scratch);
  else if (pass.n_rows == 2)
    return in_simd<combine_fixed<Real, 2, Terms, false>>(pass, begin, end);
  else if (pass.one_stride)
    return in_simd<combine_fixed<Real, 1, Terms, true>>(pass, begin, end);
  else
    return in_simd<combine_fixed<Real, 1, Terms, false>>(pass, begin, end);
}
} // namespace

bool Combination::evaluate(const ModeSystem &system, const EntryRanges &entries, unsigned first,
                           unsigned n, Spectrum *out, unsigned threads)
{
  targets.clear();
  for (unsigned row = 0; row < n; ++row)
  {
    out[row].resize(system.n_entries());
    targets.push_back(out[row].data());
  }
  for (Term &term : terms)
    term.column += system.real ? first : 2 * first;
  const std::size_t padded_rows = n + 8; // keeps the workers off each other's cache lines
  scratch.resize(threads * padded_rows);

  const bool prefetch =
    !terms.empty() && system.n_blocks() * terms[0].stride * sizeof(double) > large_table_bytes;
  const bool one_stride = std::all_of(
    terms.begin(), terms.end(), [&](const Term &term) { return term.stride == terms[0].stride; });
  const Pass pass{terms.data(), terms.size(), targets.data(), n, system.block_of_mode.data(),
                  prefetch,     one_stride};
  std::atomic<bool> finite = true;
  const auto combine_modes = [&](std::size_t begin, std::size_t end, unsigned worker)
  {
    Complex *sums = &scratch[worker * padded_rows];
    const bool is_fixed = n == 1 && one_stride && terms.size() < packed_kernels.size();
    if (!std::isfinite(system.packed
                         ? packed_kernels[is_fixed ? terms.size() : 0](pass, begin, end, sums)
                       : system.real ? combine<true>(pass, begin, end, sums)
                                     : combine<false>(pass, begin, end, sums)))
      finite = false;
  };
  parallel_for(threads, entries, 1 + n * terms.size() / 3,
               [&](Range part, unsigned worker)
               {
                 const FlushSubnormals flush;
                 const std::size_t even_end = part.end() / 2 * 2;
                 combine_modes(part.begin, even_end, worker);
                 if (even_end < part.end())
                   combine_modes(even_end, part.end(), worker);
               });
  terms.clear();
  return finite;
}
} // namespace tgm
