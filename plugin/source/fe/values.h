#pragma once

#include <tgm/detail/engine.h>

namespace tgm::fe
{
using detail::Index;
using detail::LinearMap;
using detail::State;
using detail::Values;

// a += factor * b. An empty vector is zero.
void add_scaled(Values &a, double factor, const Values &b);

void rescale(Values &a, double factor);

// This rank's part of the sum of weights * a * b.
double weighted_dot(const Values &weights, const Values &a, const Values &b);

// The same for many vectors at once, and a += the sum of factors[k] * vectors[k]. They pass over
// `a` in pieces that stay in the cache.
Values weighted_dots(const Values &weights, const Values &a,
                     const std::vector<const double *> &vectors);
void add_combination(Values &a, const Values &factors, const std::vector<const double *> &vectors);
} // namespace tgm::fe
