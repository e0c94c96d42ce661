#pragma once

#include "driver/input/simulation.h"
#include "driver/output/observer.h"

#include <tgm/plugin.h>

namespace tgm
{
// Shows each snapshot to plugins' observers. Null if there are none.
std::unique_ptr<Observer> make_plugin_observer(std::vector<plugin::Observer> observers,
                                               const Simulation &simulation);
} // namespace tgm
