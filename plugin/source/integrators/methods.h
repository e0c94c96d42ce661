#pragma once

#include "integrators/integrator.h"

#include <tgm/plugin.h>

namespace tgm
{
using MadeIntegrator = std::unique_ptr<Integrator>;

// One choice of Time stepping/Integrator.
struct Method
{
  using Maker =
    std::function<MadeIntegrator(const CompiledProblem &, const RunOptions &, const TgmOptions &)>;

  std::string name, description;
  // Does all set-up. It throws InputError for values on the grid that are not finite.
  Maker make;
  Discretisation discretisation = Discretisation::spectral;
  bool reads_tgm_options = false;
  // If given, it throws InputError, at no cost, for a problem that the method cannot take.
  std::function<void(const CompiledProblem &, const TgmOptions &)> check = {};
};

// How much work may go into estimating a run's errors.
enum class Estimates
{
  automatic,
  full,
  none
};

// How to solve a problem, in options that have been checked.
struct Settings
{
  Method method;
  RunOptions run;
  TgmOptions tgm_options;
  // Of the whole run. Its end is infinite if it was left open.
  TimeSpan span{};
  Estimates estimates = Estimates::automatic;
};

// In the order of their names.
TGM_EXPORT const std::vector<Method> &built_in_methods();

// `fdm`, with any of the stencils.
TGM_EXPORT Method fdm_method(Discretisation stencil);

// Whether `fdm` sweeps the grid as a stencil code would. If not, it applies the stencils through
// their Fourier symbols, which gives the same numbers but not the same times.
TGM_EXPORT bool has_stencil_code(const CompiledProblem &problem);

// Calls `make`, for a larger problem if this one has open sides.
MadeIntegrator make_integrator(const Method::Maker &make, const CompiledProblem &problem,
                               const RunOptions &run, const TgmOptions &options);

MadeIntegrator make_tgm(const CompiledProblem &problem, const RunOptions &run,
                        const TgmOptions &options);
MadeIntegrator make_finite_differences(const CompiledProblem &problem, const RunOptions &run,
                                       Discretisation stencil);
MadeIntegrator make_rk4(const CompiledProblem &problem, const RunOptions &run);
MadeIntegrator make_crank_nicolson(const CompiledProblem &problem, const RunOptions &run);

// Roughly the peak bytes of an integrator that is read, without allocating them.
TGM_EXPORT double estimate_memory(const CompiledProblem &problem, const TgmOptions &options);

// Runs a user's one-step scheme on the problem's modes.
TGM_EXPORT std::unique_ptr<Integrator> make_plugin_integrator(const CompiledProblem &problem,
                                                              const RunOptions &run,
                                                              const std::string &name,
                                                              const plugin::Integrator &scheme);
} // namespace tgm
