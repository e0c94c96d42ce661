#pragma once

#include "expression/expression.h"
#include "green/time_factor.h"

#include <optional>

namespace tgm
{
struct TimeSpan
{
  double start;
  double end;

  // Times spread over the span with no period, both ends among them.
  std::vector<double> samples() const;
};

// A function of t alone as a sum of terms c s^m exp(a s), with s = t - span.start. Nothing if it
// is none, or if the terms would overflow or cancel badly within the span.
std::optional<std::vector<ExponentialTerm>> exponential_form(const Expr &f, const TimeSpan &span);
} // namespace tgm
