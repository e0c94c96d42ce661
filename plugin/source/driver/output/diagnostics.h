#pragma once

#include "driver/input/simulation.h"
#include "driver/output/observer.h"

#include <filesystem>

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
} // namespace tgm
