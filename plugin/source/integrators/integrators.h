#pragma once

#include "integrators/case.h"
#include "system/forcing.h"

// The integrators of a system, which must outlive them.
namespace tgm
{
// Roughly in nanoseconds of one core, for the whole grid. It is counted and not timed, so that all
// ranks and all runs decide alike.
struct Work
{
  double set_up = 0;
  double step = 0;
  double read = 0; // of one component
  // Of exact steps whose work grows with their length, on top of `step`.
  double per_time = 0;
};

// What is known of an integrator's steps before it takes any.
struct Traits
{
  Work work;
  // Of the error in time, if the solution is smooth.
  double order = 1;
  // Steps up to this size have no time error, so that one may stand for many. 0 if none has.
  double longest_exact_step = 0;
  // The largest step at which no decaying or oscillating mode grows.
  double stability_limit = HUGE_VAL;
};

template <typename Kind>
struct Made
{
  std::unique_ptr<Kind> integrator;
  Traits traits;
};

// By the scheme's tableau: block by block, by a series where the operator varies, or in the state
// of Legendre lines.
Made<SpectralStepper> make_stepper(const System &system, const Scheme &scheme,
                                   const Settings &settings, GridForcing forcing, Spectra initial);

Made<SpectralIntegrator> make_plugin_integrator(const System &system, const Scheme &scheme,
                                                const std::string &name, Forcing forcing,
                                                Spectra initial);

// Forward Euler or leapfrog, for a system of stencils. `n_steps` are planned.
Made<NodalIntegrator> make_stencil_integrator(const System &system,
                                              const std::vector<Expr> &initial, double n_steps);
} // namespace tgm
