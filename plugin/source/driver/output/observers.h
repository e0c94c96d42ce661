#pragma once

#include "driver/input/simulation.h"
#include "driver/output/observer.h"

#include <filesystem>

// The observers that write no snapshots.
namespace tgm
{
struct Integral
{
  std::string name;
  Expr integrand;
};

// "mass = u; energy = dx(u)^2/2". Throws InputError.
std::vector<Integral> parse_integrals(const std::string &text, const Simulation &simulation);

// Writes each field's statistics and the integrals at each snapshot, and may plot them.
std::unique_ptr<Observer> make_diagnostics(const std::filesystem::path &directory,
                                           const Simulation &simulation,
                                           const std::vector<Integral> &integrals, bool plot);

// Takes small pictures of the fields at times of its own. In 1D it draws them as one space-time
// plot, and otherwise as an animation.
std::unique_ptr<Observer> make_film(const std::filesystem::path &directory,
                                    const Simulation &simulation);

// Shows each snapshot to plugins' observers. Null if there are none.
std::unique_ptr<Observer> make_plugin_observer(std::vector<plugin::Observer> observers,
                                               const Simulation &simulation);
} // namespace tgm
