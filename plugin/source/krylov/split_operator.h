#pragma once

#include "green/mode_system.h"
#include "krylov/recurrence.h"

namespace tgm::krylov
{
// A y = (the blocks' A) y + B v(y), where v can only be applied.
struct SplitOperator
{
  std::shared_ptr<const ModeSystem> blocks;
  // Writes v(y), one spectrum per input; those that it never resizes count as zero.
  std::function<void(const Spectra &y, Spectra &v)> varying;
  // For each component, whether `varying` reads it.
  std::vector<bool> reads;
  Communicator ranks;
  unsigned threads;
};

// It takes one pass over the modes, and skips components that are zero, as every other one is in a
// wave that starts from rest.
class SplitRecurrence final : public Recurrence
{
public:
  explicit SplitRecurrence(SplitOperator given);

  void advance(const Ellipse &ellipse, Spectra &present, const std::vector<Load> &loads,
               Spectra &earlier, Complex weight, Spectra &sum) override;

private:
  // Of [A | B]: one number for all modes, or else one for each.
  struct Entry
  {
    unsigned column;
    Complex value;
    Spectrum per_mode;
  };
  struct Term
  {
    const Complex *values;
    Complex factor;
    const Complex *per_mode;
  };

  void combine(double q, Spectrum &earlier, Complex weight, Spectrum &sum) const;

  SplitOperator op;
  std::vector<std::vector<Entry>> rows;
  Spectra inputs;
  std::vector<Term> terms;
};
} // namespace tgm::krylov
