#pragma once

#include "krylov/exponential.h"
#include "krylov/subspace.h"

namespace tgm::krylov
{
// The shift that it would take for a first leg.
double galerkin_shift(const Leg &leg);

// A rough solver for M + tau K.
struct Cycle
{
  std::function<void(double tau, const Entries &b, Entries &x)> apply;
  // Whether it reduces smooth errors too, in components of these sizes. That takes some cycles to
  // tell.
  std::function<bool(const Entries &sizes)> reaches_smooth_modes;
};

// The exponential of M y' + K y = load, by its projection on one basis that grows with the residual
// and serves leg after leg. Each vector costs one cycle. Where that makes no progress, the fallback
// takes over, whose `work` counts for both. Legs must go forwards.
//
// The equation must be self-adjoint, and its functions and the fallback must outlive the result.
std::unique_ptr<Exponential> make_galerkin(Pencil pencil, Cycle cycle, Exponential &fallback,
                                           unsigned max_basis_size);
} // namespace tgm::krylov
