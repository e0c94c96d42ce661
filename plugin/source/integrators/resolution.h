#pragma once

#include "spectral/space.h"

namespace tgm
{
// The mean square of a spectrum, in three parts.
struct EnergySplit
{
  double mean = 0;
  double waves = 0;
  double highest = 0; // of the waves: those in the top third of the modes along some axis
};

// Only the fraction `kept` of each axis's modes counts as resolved by the grid.
EnergySplit split_energy(const Space &space, const Spectrum &spectrum, double kept);
} // namespace tgm
