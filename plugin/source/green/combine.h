#pragma once

#include "base/mode_queue.h"
#include "green/mode_system.h"
#include "lanes/kernels.h"

#include <atomic>

namespace tgm
{
// A sum of terms, each a column of a block table times a spectrum. Every stage, step and read of
// the solution is one such pass over the modes.
class Combination
{
public:
  // Adds nothing for an empty spectrum.
  void add(const BlockTable &table, std::size_t column, const Spectrum &values)
  {
    // Copying a term from the stack, as push_back does, stalls the processor.
    if (!values.empty())
      terms.emplace_back() = {table.column(0, column), table.stride(), as_doubles(values.data())};
  }

  // Writes components first ... first + n - 1 of the sum to out[0 ... n - 1], which may be among
  // the terms' spectra, in these entries, and clears the terms. With a queue, the work is left in
  // it.
  void evaluate(const ModeSystem &system, const EntryRanges &entries, unsigned first, unsigned n,
                Spectrum *out, unsigned threads, ModeQueue *queue = nullptr);

  // Whether all that it has written since the last call is finite.
  bool was_finite()
  {
    const bool is_finite = finite.load(std::memory_order_relaxed);
    finite.store(true, std::memory_order_relaxed);
    return is_finite;
  }

private:
  std::vector<lanes::Sum::Term> terms;
  std::vector<double *> targets;
  Array<double> work;
  std::atomic<bool> finite = true;
};
} // namespace tgm
