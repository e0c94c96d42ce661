#pragma once

#include <tgm/exceptions.h>

namespace tgm
{
// A run that a signal has asked to stop.
class Interruption : public RunError
{
public:
  explicit Interruption(const std::string &details = "")
    : RunError("A signal stopped the run." + details)
  {
  }
};

// From now on SIGTERM and SIGINT are only noted, but a second SIGINT ends the process. A file that
// grows past its limit becomes an ordinary error, and a closed pipe on the output stops nothing.
void catch_signals();

bool was_signalled();
} // namespace tgm
