#pragma once

#include <tgm/exceptions.h>

#include <filesystem>
#include <string>
#include <vector>

// Signals to this process, and other programs.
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

constexpr int not_found = 127;

// Runs a command in a directory, without input or error messages, and returns its exit status. That
// is `not_found` if there is no such program to run, and -1 if it could not start or was killed.
int run_in(const std::filesystem::path &directory, std::vector<std::string> command);
} // namespace tgm
