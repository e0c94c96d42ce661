#pragma once

#include "base/communicator.h"
#include "green/mode_system.h"
#include "krylov/faber.h"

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
  // Points whose convex hull is likely to hold A's eigenvalues.
  std::vector<Complex> spectrum;
  // For each component, a size in whose units A is balanced.
  std::vector<double> scales;
  // Whether the spectra are those of real values.
  bool is_real;
  Communicator ranks;
  unsigned threads;
};

// A spectrum times a number, entering through a column of B.
struct Load
{
  unsigned input;
  const Spectrum *shape;
  Complex amplitude;
};

// The step of the Faber polynomials' recurrence, in one pass over the modes. It skips components
// that are zero, as every other one is in a wave that starts from rest.
class Recurrence
{
public:
  explicit Recurrence(const SplitOperator &op);

  // earlier = ((A - centre) present + B loads)/radius - q earlier, and then sum += weight *
  // earlier.
  void advance(const Ellipse &ellipse, Spectra &present, const std::vector<Load> &loads,
               Spectra &earlier, Complex weight, Spectra &sum);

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

  const SplitOperator &op;
  std::vector<std::vector<Entry>> rows;
  Spectra inputs;
  std::vector<Term> terms;
};
} // namespace tgm::krylov
