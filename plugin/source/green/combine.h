#pragma once

#include "base/range.h"
#include "green/mode_system.h"

namespace tgm
{
// A sum of terms, each a column of a block table times a spectrum. Every stage, step and read of
// the solution is one such pass over the modes.
class Combination
{
public:
  struct Term
  {
    const double *column;
    std::size_t stride;
    const Complex *values;
  };

  // Adds nothing for an empty spectrum.
  void add(const BlockTable &table, std::size_t column, const Spectrum &values)
  {
    // Copying a term from the stack, as push_back does, stalls the processor.
    if (!values.empty())
      terms.emplace_back() = {table.column(0, column), table.stride(), values.data()};
  }

  // Writes components first ... first + n - 1 of the sum to out[0 ... n - 1], which may be among
  // the terms' spectra, in these entries, and clears the terms. Returns whether all that it wrote
  // is finite.
  bool evaluate(const ModeSystem &system, const EntryRanges &entries, unsigned first, unsigned n,
                Spectrum *out, unsigned threads);

private:
  std::vector<Term> terms;
  std::vector<Complex *> targets;
  std::vector<Complex> scratch;
};
} // namespace tgm
