#pragma once

#include "host/stopwatch.h"

#include <algorithm>

namespace tgm
{
// Tells work when to stop, so that it has ended within a limit. Its clock starts when it is made.
class WallTime
{
public:
  // In seconds. With 0 there is none.
  void set_limit(double seconds) { limit = seconds; }
  bool is_limited() const { return limit > 0; }

  // Until one has been timed, a checkpoint is taken to be written and read back at a slow disk's
  // pace. That guess leaves at least half of the time for steps.
  void expect_checkpoint(double bytes)
  {
    constexpr double bytes_per_second = 50e6;
    checkpoint_seconds = std::min(bytes / bytes_per_second, limit / 2);
  }

  // A file system's pace changes with its load.
  void note_checkpoint(double seconds)
  {
    checkpoint_seconds = std::max(has_timed_checkpoint ? checkpoint_seconds : 0, 2 * seconds);
    has_timed_checkpoint = true;
  }

  // Whether there may be no time for a checkpoint when this is next asked. It then stays so.
  bool is_up()
  {
    if (!is_limited() || has_run_out)
      return has_run_out;
    const double now = since_start.seconds();
    longest_gap = std::max(longest_gap, last_asked > 0 ? now - last_asked : 0);
    last_asked = now;
    // For the launcher's start, the plots and the exit.
    const double margin = std::min(limit / 3, 5 + limit / 100);
    has_run_out = now + 2 * longest_gap + checkpoint_seconds + margin >= limit;
    return has_run_out;
  }

private:
  Stopwatch since_start;
  double limit = 0;
  double checkpoint_seconds = 0;
  bool has_timed_checkpoint = false;
  double last_asked = 0;
  double longest_gap = 0;
  bool has_run_out = false;
};
} // namespace tgm
