#pragma once

#include "base/array.h"

#include <functional>

namespace tgm
{
// coefficient * s^power * exp(rate * s), where s is the time since the factor's origin.
struct ExponentialTerm
{
  Complex coefficient;
  Complex rate;
  unsigned power = 0;
};

// The f(t) of a source g(x) f(t): terms that are integrated exactly, plus a function that is
// sampled at the rule's nodes. Either may be missing.
struct TimeFactor
{
  std::vector<ExponentialTerm> exact;
  double origin = 0;
  std::function<Complex(double)> sampled;
};

// shape * factor(t), entering the system through column `input` of B.
struct SeparableSource
{
  unsigned input = 0;
  Spectrum shape;
  TimeFactor factor;
};
} // namespace tgm
