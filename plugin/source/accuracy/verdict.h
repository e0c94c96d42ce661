#pragma once

#include "model/finding.h"

#include <optional>

namespace tgm
{
// A relative L2 error at the end of a run.
struct Estimate
{
  double error = 0;
  // Whether the whole run was repeated for it. Otherwise it is from samples, and rough.
  bool is_measured = false;
};

// How accurate a run is.
struct Verdict
{
  Estimate time, space;
  // Whether the equation amplifies any error so much that no step or grid would do, as in chaos.
  bool is_sensitive = false;
  Findings warnings;
  // Why the solution is worthless, if it is.
  std::optional<Finding> failure;
};
} // namespace tgm
