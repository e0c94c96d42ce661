#pragma once

#include "integrators/constraints.h"

namespace tgm
{
// A stepper for a problem's spectra, and what is known of its linear part.
struct Propagation
{
  // Null if there are none. The stepper then advances their reduced state.
  std::shared_ptr<Constraints> constraints;
  std::unique_ptr<SpectralStepper> stepper;
  // The blocks of the grid's modes, or typical ones where the coefficients vary. Only a stepper
  // that estimates its error is sure to have them.
  std::shared_ptr<const ModeSystem> system;
  // As Integrator has them.
  double growth = 0;
  double decay = 0;
  double limit = HUGE_VAL;
  double exact_step = 0;
  Work work;
  unsigned n_transforms = 0; // in one sample of the source
  // The rate at which rounding errors that belong to no real field may grow unseen.
  double unseen_rate = 0;
};

// The space must outlive the result.
Propagation make_propagation(const CompiledProblem &problem, const Space &space,
                             const RunOptions &run, const ModalMethod &method);

// With the terms of the left-hand side that vary moved to the source, for explicit schemes.
CompiledProblem with_explicit_medium(CompiledProblem problem, const Space &space,
                                     Discretisation discretisation);
} // namespace tgm
