#include "shot/sums.h"

namespace tgm::shot
{
namespace
{
// A block's share of one sum.
struct Share
{
  double *sum;
  std::array<double, Sums::largest_block> weights;
};

using Block = std::array<const double *, Sums::largest_block>;

template <std::size_t N>
TGM_KERNEL void add_share(const Share *share, const Block *block, Range values)
{
  const std::array weights = share->weights;
  const Block terms = *block;
  double *sum = share->sum;
  const std::size_t end = values.end();
#pragma omp simd
  for (std::size_t i = values.begin; i < end; ++i)
  {
    double value = sum[i];
#pragma GCC unroll 8
    for (std::size_t k = 0; k < N; ++k)
      value += weights[k] * terms[k][i];
    sum[i] = value;
  }
}
} // namespace

Sums::Sums(const ReadPlan &plan, std::size_t n_values, unsigned threads)
  : n_values(n_values), threads(threads)
{
  for (std::size_t r = 0; r < plan.readings.size(); ++r)
    for (unsigned component = 0; component < unsigned(plan.readings[r].what); ++component)
      sums[{r, component}].assign(n_values, 0.);
  terms.assign(sums.size() <= most_without_block ? 1 : largest_block, Array<double>(n_values, 0.));
}

void Sums::add(const Pass &pass, Range numbers)
{
  std::vector<Share> shares;
  for (auto &[key, sum] : sums)
  {
    const auto found = pass.weights.find(key.first);
    if (found == pass.weights.end())
      continue;
    const std::vector<double> &weights =
      key.second == 0 ? found->second.of_field : found->second.of_rate;
    Share share{sum.data(), {}};
    for (std::size_t m = numbers.begin; m < std::min(numbers.end(), weights.size()); ++m)
      share.weights[m % terms.size()] = weights[m];
    if (share.weights != Share().weights)
      shares.push_back(share);
  }
  Block block{};
  for (std::size_t k = 0; k < terms.size(); ++k)
    block[k] = terms[k].data();
  const auto kernel = terms.size() == 1 ? in_simd<add_share<1>> : in_simd<add_share<largest_block>>;
  // So many values of a block stay in the first-level cache.
  constexpr std::size_t chunk = 384;
  parallel_for(threads, (n_values + chunk - 1) / chunk, chunk * shares.size(),
               [&](std::size_t begin, std::size_t end, unsigned /*worker*/)
               {
                 const FlushSubnormals flush;
                 for (std::size_t first = begin * chunk; first < end * chunk; first += chunk)
                   for (const Share &share : shares)
                     kernel(&share, &block, {first, std::min(chunk, n_values - first)});
               });
}

const Array<double> &Sums::sum(std::size_t reading, unsigned component) const
{
  return sums.at({reading, component});
}

void Sums::exchange(Archive &archive, std::size_t next_term)
{
  archive(terms[next_term % terms.size()]);
  for (auto &[key, sum] : sums)
    archive(sum);
}
} // namespace tgm::shot
