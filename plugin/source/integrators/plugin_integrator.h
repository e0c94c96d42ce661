#pragma once

#include "integrators/integrator.h"

#include <tgm/detail/export.h>
#include <tgm/plugin.h>

namespace tgm
{
// Runs a user's one-step scheme on the problem's modes.
TGM_EXPORT std::unique_ptr<Integrator> make_plugin_integrator(const Problem &problem,
                                                              const RunOptions &run,
                                                              const std::string &name,
                                                              const plugin::Integrator &scheme);
} // namespace tgm
