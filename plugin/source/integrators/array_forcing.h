#pragma once

#include "equation/problem.h"
#include "spectral/multiplier.h"
#include "spectral/transform.h"

namespace tgm
{
// Takes a problem's ArraySource from the spectra of a state to those of the source.
class ArrayForcing
{
public:
  // The space must outlive it.
  ArrayForcing(const Problem &problem, const Space &space, double n_calls, bool truncate);

  void operator()(double time, const Spectra &state, Spectra &source);

private:
  const Space &space;
  ArraySource function;
  Transform transform;
  Multiplier filter;
  std::vector<Array<double>> state_values, source_values;
  Spectrum work;
};
} // namespace tgm
