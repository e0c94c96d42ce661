#pragma once

#include "evaluation/grid_evaluator.h"
#include "green/spectral_stepper.h"
#include "krylov/series.h"
#include "system/system.h"

// The parts of a system that are evaluated on the grid, in the forms that integrators take. They
// hold work space, so each integrator gets its own. The space must outlive them.
namespace tgm
{
struct GridForcing : Forcing
{
  unsigned n_transforms = 0; // in one sample
};

// The source. Without `allow_exact`, all of it is sampled.
GridForcing make_forcing(const StateEquation &equation, const Space &space, bool allow_exact,
                         GridEvaluator::Options options);

// The propagator where coefficients vary, to this relative error.
struct GridSeries
{
  std::unique_ptr<krylov::Flow> flow;
  const krylov::Series *series; // which the flow sums
  double term_work;             // in transforms
};
GridSeries make_series(const System &system, double tolerance);

// Of a known function, and empty for zero.
Spectrum spectrum_of(const Expr &e, Part part, Parity parity, const Space &space, double time,
                     Discretisation discretisation);

// Throws ProblemError, naming the expression, unless all its values are finite.
void require_finite(const Space &space, const double *values, std::size_t n, Part part,
                    const Expr &e);
} // namespace tgm
