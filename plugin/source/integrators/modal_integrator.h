#pragma once

#include "evaluation/grid_evaluator.h"
#include "integrators/methods.h"

namespace tgm
{
struct GridForcing : Forcing
{
  unsigned n_transforms = 0; // in one sample
};

// A problem's source in the form that the stepping engine takes. Without `allow_exact`, all of it
// is sampled. The space must outlive the result.
GridForcing make_forcing(const CompiledProblem &problem, const Space &space, bool allow_exact,
                         GridEvaluator::Options options);

// Each component's spectrum at the start time; empty for zero.
Spectra initial_spectra(const CompiledProblem &problem, const Space &space);

// Takes a component's values from those of the state to the whole field's, or with the sign -1
// back. The lifting may be null.
void add_wall_values(const Lifting *lifting, const Fields &fields, unsigned component,
                     const Space &space, double time, Array<double> &values, double sign = 1);

// For values that are no smooth series. It is collective.
Complex interpolate_near_walls(const Space &space, const Array<double> &values, const Point &point);

// Throws ProblemError, naming the expression, unless all its values are finite.
void require_finite(const Space &space, const double *values, std::size_t n, Part part,
                    const Expr &e);

// A time-stepping method that works on the Fourier modes.
struct ModalMethod
{
  std::string description;
  Tableau tableau;
  // What Integrator::source_rule() calls the tableau's way of sampling the source.
  std::string rule = "none";
  bool allow_exact = false;
  // Of these, the dealiasing, the discretisation and the tolerances count.
  TgmOptions options = {};
};

ModalMethod tgm_method(const CompiledProblem &problem, const TgmOptions &options);

std::unique_ptr<Integrator> make_modal_integrator(const CompiledProblem &problem,
                                                  const RunOptions &run, const ModalMethod &method);
} // namespace tgm
