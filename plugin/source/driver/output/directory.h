#pragma once

#include <filesystem>

namespace tgm
{
// Makes the output directory, and keeps other runs out of it for as long as this lives.
class OutputDirectory
{
public:
  // Throws RunError.
  explicit OutputDirectory(const std::filesystem::path &path);
  OutputDirectory(const OutputDirectory &) = delete;
  OutputDirectory &operator=(const OutputDirectory &) = delete;
  ~OutputDirectory();

private:
  int descriptor;
};
} // namespace tgm
