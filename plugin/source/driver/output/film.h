#pragma once

#include "driver/input/simulation.h"
#include "driver/output/observer.h"

#include <filesystem>

namespace tgm
{
// Takes small pictures of the fields at times of its own. In 1D it draws them as one space-time
// plot, and otherwise as an animation.
std::unique_ptr<Observer> make_film(const std::filesystem::path &directory,
                                    const Simulation &simulation);
} // namespace tgm
