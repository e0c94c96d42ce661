#pragma once

#include "host/stopwatch.h"

#include <string>

namespace tgm
{
// Shows on the standard error once the work has taken a second, and is wiped when it goes.
class ProgressBar
{
public:
  // A resumed run does not start at 0.
  ProgressBar(std::string label, double first_fraction);
  ProgressBar(const ProgressBar &) = delete;
  ProgressBar &operator=(const ProgressBar &) = delete;
  ~ProgressBar();

  void update(double fraction_done);

private:
  void wipe() const;

  std::string label;
  double first_fraction;
  Stopwatch stopwatch;
  double next_drawing;
};
} // namespace tgm
