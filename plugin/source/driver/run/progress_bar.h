#pragma once

#include "driver/system/stopwatch.h"

#include <string>

namespace tgm
{
// Shows on a terminal only, once the work has taken a second.
class ProgressBar
{
public:
  explicit ProgressBar(std::string label);
  ProgressBar(const ProgressBar &) = delete;
  ProgressBar &operator=(const ProgressBar &) = delete;
  ~ProgressBar();

  void update(double fraction_done);

private:
  std::string label;
  bool on_terminal;
  bool shown = false;
  Stopwatch stopwatch;
  double first_fraction = -1; // a resumed run does not start at 0
  double next_drawing = 1;
};
} // namespace tgm
