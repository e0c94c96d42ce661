#pragma once

#include "integrators/case.h"

namespace tgm
{
// With a stencil, `tgm` integrates the spatial operator of `fdm` exactly in time.
TGM_EXPORT Method tgm_method(Discretisation discretisation = Discretisation::spectral);
TGM_EXPORT Method fdm_method(Discretisation stencil = Discretisation::stencil2);
Method rk4_method();
Method crank_nicolson_method();

// In the order of their names.
TGM_EXPORT std::vector<Method> built_in_methods();

// Runs a user's one-step scheme on the modes.
TGM_EXPORT Scheme plugin_scheme(const std::string &name, plugin::Integrator integrator);

// Roughly the peak bytes of a trajectory that is read, without allocating them.
TGM_EXPORT double estimate_memory(const StateEquation &equation, const TgmOptions &options);
} // namespace tgm
