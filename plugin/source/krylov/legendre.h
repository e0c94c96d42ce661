#pragma once

#include "krylov/entries.h"

// Polynomials of the fraction r of a step, as their coefficients of the Legendre polynomials
// P_k(2r - 1). Unlike the powers of r, these do not cancel.
namespace tgm::krylov::legendre
{
double value(const Entries &polynomial, double r);

// d/dr
Entries derivative(const Entries &polynomial);

// r times the polynomial.
Entries times_r(const Entries &polynomial);

// The same function of the fraction between `from` and `to`.
Entries restricted(const Entries &polynomial, double from, double to);

// The interpolants of several quantities, from samples[node][quantity]. Missing ones are zero.
std::vector<Entries> interpolate(const Entries &nodes, const std::vector<Entries> &samples);
} // namespace tgm::krylov::legendre
