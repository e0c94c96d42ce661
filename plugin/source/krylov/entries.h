#pragma once

#include <functional>
#include <utility>
#include <vector>

namespace tgm::krylov
{
// The entries of a vector that this rank owns.
using Entries = std::vector<double>;
using LinearMap = std::function<void(const Entries &y, Entries &result)>;

// a += factor * b. An empty vector is zero.
void add_scaled(Entries &a, double factor, const Entries &b);

void rescale(Entries &a, double factor);

// a = the larger of a and b, entry by entry. An empty vector is zero.
void raise_to(Entries &a, const Entries &b);

// The Euclidean norm of a few numbers that all ranks have.
double length(const Entries &a);

// This rank's part of the sum of weights * a * b. Empty weights are 1.
double weighted_dot(const Entries &weights, const Entries &a, const Entries &b);

// weighted_dot() with many vectors at once, and a += the sum of factors[k] * vectors[k]. They pass
// over `a` in pieces that stay in the cache.
Entries weighted_dots(const Entries &weights, const Entries &a,
                      const std::vector<const double *> &vectors);
void add_combination(Entries &a, const Entries &factors,
                     const std::vector<const double *> &vectors);

// Those two for a pair of vectors, in one pass over the many. The dots with a and b alternate.
Entries dots_with_pair(const Entries &a, const Entries &b,
                       const std::vector<const double *> &vectors);
void add_combinations(Entries &a, const Entries &factors_of_a, Entries &b,
                      const Entries &factors_of_b, const std::vector<const double *> &vectors);
} // namespace tgm::krylov
