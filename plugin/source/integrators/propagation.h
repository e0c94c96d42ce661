#pragma once

#include "green/mode_system.h"
#include "integrators/modal_integrator.h"

namespace tgm
{
// A stepper for a problem's spectra, and what is known of its linear part.
struct Propagation
{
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
