#pragma once

#include "equation/time_span.h"
#include "expression/expression.h"
#include "green/time_factor.h"

#include <optional>

namespace tgm
{
// A function of t alone as a sum of terms c s^m exp(a s), with s = t - span.start. Nothing if it
// is none, or if the terms would overflow or cancel badly within the span.
std::optional<std::vector<ExponentialTerm>> exponential_form(const Expr &f, const TimeSpan &span);
} // namespace tgm
