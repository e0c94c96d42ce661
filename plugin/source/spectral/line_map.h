#pragma once

#include "lanes/kernels.h"
#include "spectral/plan.h"
#include "spectral/space.h"

namespace tgm
{
using LineMap = std::vector<lanes::LineEntry>;

// Takes the modes of one axis to those of a finer one, which it pads with zeros, or back.
struct Padding
{
  Padding() = default;
  Padding(const ModeAxis &modes, const ModeAxis &points, Direction direction);

  LineMap map;
  // Forward on a periodic axis, the entries +N/2 and -N/2 both belong to the Nyquist mode.
  bool folds_nyquist = false;
};
} // namespace tgm
