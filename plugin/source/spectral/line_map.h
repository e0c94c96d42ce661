#pragma once

#include "spectral/plan.h"
#include "spectral/space.h"

namespace tgm
{
// Rearranges a line: entry j of the result is factor * line[source].
struct LineEntry
{
  std::uint32_t source;
  float factor;
};
using LineMap = std::vector<LineEntry>;

// What surrounds the periodic transform of one line: reflection at walls, which makes it a sine or
// cosine transform, and padding with zero modes.
struct LineMaps
{
  LineMaps() = default;
  // `points` is the axis on which values live: that of `modes`, or a finer one.
  LineMaps(const ModeAxis &modes, const ModeAxis &points, bool odd, Direction direction);

  LineMap before;
  LineMap after;
  // Forward with padding, the transform's entries +N/2 and -N/2 both belong to the Nyquist mode.
  bool folds_nyquist = false;
};
} // namespace tgm
