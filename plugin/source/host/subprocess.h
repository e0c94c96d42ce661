#pragma once

#include <sys/types.h>

#include <filesystem>
#include <string>
#include <vector>

namespace tgm
{
constexpr int not_found = 127;

// A command that runs in a directory, without input or error messages.
class Subprocess
{
public:
  Subprocess(const std::filesystem::path &directory, std::vector<std::string> command);
  Subprocess(const Subprocess &) = delete;
  Subprocess &operator=(const Subprocess &) = delete;
  ~Subprocess() { wait(); }

  // Returns its exit status, once. That is `not_found` if there is no such program to run, and -1
  // if it could not start or was killed.
  int wait();

private:
  pid_t child = 0;
};
} // namespace tgm
