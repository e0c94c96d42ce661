#pragma once

#include "lanes/kernels.h"
#include "lanes/vector.h"

// The sums of a step's stages. Equal modes share their weights, which are looked up by the mode's
// block. Most of the time goes to those loads, so each takes two neighbouring weights.
namespace tgm::lanes
{
namespace
{
template <typename V>
struct TwoWeights
{
  V first, second;
};

// The blocks of the modes in one register.
template <typename V, bool Packed>
struct Blocks
{
  static constexpr unsigned n = Packed ? lanes_of<V> : lanes_of<V> / 2;

  TGM_INLINE Blocks(const std::uint32_t *block_of_mode, std::size_t entry)
  {
    TGM_UNROLL
    for (unsigned k = 0; k < n; ++k)
      numbers[k] = block_of_mode[(Packed ? 2 * entry : entry) + k];
  }

  TGM_INLINE TwoWeights<V> weights(const double *column, std::size_t stride) const
  {
    const auto of_modes = [&](unsigned first, unsigned step)
    {
      return load_entries<V>([&](unsigned k)
                             { return column + numbers[first + k * step] * stride; });
    };
    const V a = of_modes(0, Packed ? 2 : 1);
    const V b = Packed ? of_modes(1, 2) : a;
    return {evens(a, b), odds(a, b)};
  }

  std::size_t numbers[n];
};

// How the two weights of one load are used.
enum class Pairing
{
  terms, // one real row, whose terms have neighbouring columns
  none,  // one real row
  rows,  // two real rows
  parts  // one complex row
};

// The usual cases: a few terms from one table.
template <bool Packed, Pairing Use, unsigned Terms>
class FewTerms
{
public:
  TGM_INLINE explicit FewTerms(const Sum &sum)
    : block_of_mode(sum.block_of_mode), target(sum.targets[0]),
      second_target(sum.targets[Use == Pairing::rows ? 1 : 0])
  {
    TGM_UNROLL
    for (unsigned t = 0; t < Terms; ++t)
      terms[t] = sum.terms[t];
  }

  // Writes one register's entries, and returns their sum over the rows.
  template <typename V>
  TGM_INLINE V write(std::size_t entry) const
  {
    const Blocks<V, Packed> blocks(block_of_mode, entry);
    V first = broadcast<V>(0), second = first;
    TGM_UNROLL
    for (unsigned t = 0; t < Terms; t += Use == Pairing::terms ? 2 : 1)
    {
      const TwoWeights<V> weights = blocks.weights(
        Use == Pairing::terms ? terms[0].column + t : terms[t].column, terms[0].stride);
      const V value = load<V>(terms[t].values + 2 * entry);
      first += weights.first * value;
      if constexpr (Use == Pairing::rows || Use == Pairing::parts)
        second += weights.second * value;
      else if (Use == Pairing::terms && t + 1 < Terms)
        first += weights.second * load<V>(terms[(t + 1) % Terms].values + 2 * entry);
    }
    if constexpr (Use == Pairing::parts)
      first = plus_i_times(first, second);
    save(target + 2 * entry, first);
    if constexpr (Use == Pairing::rows)
      save(second_target + 2 * entry, second);
    return Use == Pairing::rows ? first + second : first;
  }

private:
  Sum::Term terms[Terms];
  const std::uint32_t *block_of_mode;
  double *target, *second_target;
};

// Every path adds its terms in one order, so an entry rounds alike wherever a range is cut.
template <bool Packed, typename Terms>
TGM_INLINE double write_entries(const Sum &sum, const Terms &terms, std::size_t begin,
                                std::size_t end)
{
  // Blocks of neighbouring modes may lie far apart, so those of large tables are fetched ahead.
  constexpr std::size_t entries_ahead = 48;
  const bool fetches = sum.has_large_tables && end > entries_ahead + lanes;
  const std::size_t fetch_end = fetches ? end - entries_ahead - lanes : 0;
  const Sum::Term first = fetches ? sum.terms[0] : Sum::Term();
  const std::uint32_t *block_of_mode = sum.block_of_mode;
  Vector total = broadcast(0);
  std::size_t entry = begin;
  for (; entry + lanes / 2 <= end; entry += lanes / 2)
  {
    if (entry < fetch_end)
      for (const std::size_t block :
           Blocks<Vector, Packed>(block_of_mode, entry + entries_ahead).numbers)
        __builtin_prefetch(first.column + block * first.stride);
    total += terms.template write<Vector>(entry);
  }
  Single rest = broadcast<Single>(0);
  for (; entry < end; ++entry)
    rest += terms.template write<Single>(entry);
  return sum_of_lanes(total) + sum_of_lanes(rest);
}

template <bool Packed>
struct AnyTerms
{
  template <typename V>
  TGM_INLINE V write(std::size_t entry) const
  {
    const Blocks<V, Packed> blocks(sum.block_of_mode, entry);
    for (unsigned w = 0; w < (sum.real ? sum.n_rows : 2 * sum.n_rows); w += 2)
    {
      V first = broadcast<V>(0), second = first;
      for (const Sum::Term *term = sum.terms; term < sum.terms + sum.n_terms; ++term)
      {
        const TwoWeights<V> weights = blocks.weights(term->column + w, term->stride);
        const V value = load<V>(term->values + 2 * entry);
        first += weights.first * value;
        second += weights.second * value;
      }
      if (sum.real)
      {
        save(work + w * lanes, first);
        save(work + (w + 1) * lanes, second);
      }
      else
        save(work + w / 2 * lanes, plus_i_times(first, second));
    }
    V total = broadcast<V>(0);
    for (unsigned row = 0; row < sum.n_rows; ++row)
    {
      const V value = load<V>(work + row * lanes);
      save(sum.targets[row] + 2 * entry, value);
      total += value;
    }
    return total;
  }

  Sum sum;
  double *work;
};

constexpr unsigned few_terms = 6;

template <bool Packed, Pairing Use, unsigned Terms>
[[gnu::noinline]] double combine_few(const Sum &sum, std::size_t begin, std::size_t end)
{
  return write_entries<Packed>(sum, FewTerms<Packed, Use, Terms>(sum), begin, end);
}

template <bool Packed, Pairing Use, unsigned Terms = few_terms>
double combine_counted(const Sum &sum, std::size_t begin, std::size_t end)
{
  if constexpr (Terms > 1)
    if (sum.n_terms < Terms)
      return combine_counted<Packed, Use, Terms - 1>(sum, begin, end);
  return combine_few<Packed, Use, Terms>(sum, begin, end);
}

template <bool Packed>
double combine_modes(const Sum &sum, std::size_t begin, std::size_t end, double *work)
{
  bool is_few = sum.n_terms > 0 && sum.n_terms <= few_terms && sum.n_rows <= (sum.real ? 2 : 1);
  bool are_neighbours = true;
  for (std::size_t t = 1; t < sum.n_terms; ++t)
  {
    is_few = is_few && sum.terms[t].stride == sum.terms[0].stride;
    are_neighbours = are_neighbours && sum.terms[t].column == sum.terms[t - 1].column + 1;
  }
  if (!is_few)
    return write_entries<Packed>(sum, AnyTerms<Packed>{sum, work}, begin, end);
  if constexpr (!Packed)
    if (!sum.real)
      return combine_counted<Packed, Pairing::parts>(sum, begin, end);
  if (sum.n_rows == 2)
    return combine_counted<Packed, Pairing::rows>(sum, begin, end);
  return are_neighbours ? combine_counted<Packed, Pairing::terms>(sum, begin, end)
                        : combine_counted<Packed, Pairing::none>(sum, begin, end);
}

inline double combine(const Sum &sum, std::size_t begin, std::size_t end, double *work)
{
  return (sum.packed ? combine_modes<true> : combine_modes<false>)(sum, begin, end, work);
}
} // namespace
} // namespace tgm::lanes
