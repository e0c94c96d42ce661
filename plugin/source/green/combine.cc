#include "green/combine.h"

#include "base/simd.h"

namespace tgm
{
void Combination::evaluate(const ModeSystem &system, const EntryRanges &entries, unsigned first,
                           unsigned n, Spectrum *out, unsigned threads, ModeQueue *queue)
{
  // Larger tables do not stay in the cache.
  constexpr std::size_t large_table_bytes = 1 << 20;
  targets.clear();
  for (unsigned row = 0; row < n; ++row)
  {
    out[row].resize(system.n_entries());
    targets.push_back(as_doubles(out[row].data()));
  }
  for (lanes::Sum::Term &term : terms)
    term.column += system.real ? first : 2 * first;
  const lanes::Kernels &kernels = lanes::kernels();
  const std::size_t work_size = 2 * Strips::full_width * system.size;
  work.resize(threads * work_size);

  const std::size_t table_entries = terms.empty() ? 0 : system.entries.size() * terms[0].stride;
  const lanes::Sum sum{kept_in(queue, terms),
                       terms.size(),
                       kept_in(queue, targets),
                       n,
                       system.block_of_mode.data(),
                       system.real,
                       system.packed,
                       table_entries * sizeof(double) > large_table_bytes * system.block_length()};
  for (std::size_t t = 0; queue != nullptr && t < terms.size() + n; ++t)
    queue->expect(t < terms.size() ? reinterpret_cast<const Complex *>(terms[t].values)
                                   : out[t - terms.size()].data());
  on_entries(
    queue, entries, threads, 1 + n * terms.size() / 4,
    [this, &kernels, sum, work_size](Range part, unsigned worker)
    {
      const FlushSubnormals flush;
      if (!std::isfinite(kernels.combine(sum, part.begin, part.end(), &work[worker * work_size])))
        finite.store(false, std::memory_order_relaxed);
    });
  terms.clear();
}
} // namespace tgm
