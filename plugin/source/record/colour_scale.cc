#include "record/colour_scale.h"

#include "base/text.h"

#include <algorithm>

namespace tgm
{
namespace
{
constexpr const char *dark_to_bright =
  "set palette defined (0 '#440154', 1 '#3b528b', 2 '#21918c', 3 '#5ec962', 4 '#fde725')\n";
constexpr const char *blue_to_red =
  "set palette defined (0 '#053061', 2 '#2166ac', 4 '#92c5de', 5 '#f7f7f7', 6 '#f4a582', "
  "8 '#b2182b', 10 '#67001f')\n";
constexpr const char *cyclic =
  "set palette defined (0 '#301437', 1 '#6276ba', 2 '#e2d9e2', 3 '#b25652', 4 '#301437')\n";

// A smaller part of the other sign is taken for an overshoot.
constexpr double least_signed_share = 0.1;
// gnuplot cannot divide a narrower range into ticks.
constexpr double least_relative_range = 1e-9;

std::string colour_range(double from, double to)
{
  return "set cbrange [" + exact_text(from) + ":" + exact_text(to) + "]\n";
}
} // namespace

void ColourScale::add(double value)
{
  if (!std::isfinite(value))
    return;
  least = std::min(least, value);
  most = std::max(most, value);
}

std::string ColourScale::settings() const
{
  const double largest = std::max(-least, most);
  if (!(most - least > least_relative_range * std::abs(largest)))
    return automatic();
  if (std::min(-least, most) > least_signed_share * largest)
    return blue_to_red + colour_range(-largest, largest);
  return dark_to_bright + colour_range(least, most);
}

std::string ColourScale::automatic()
{
  return dark_to_bright + std::string("set autoscale cb\n");
}

std::string ColourScale::of_phase()
{
  return cyclic + std::string("set cbrange [-pi:pi]\n");
}
} // namespace tgm
