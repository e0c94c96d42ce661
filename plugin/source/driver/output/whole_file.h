#pragma once

#include <filesystem>
#include <fstream>

namespace tgm
{
// Is written under a temporary name, which commit() changes to the real one.
class WholeFile
{
public:
  explicit WholeFile(const std::filesystem::path &path);
  WholeFile(const WholeFile &) = delete;
  WholeFile &operator=(const WholeFile &) = delete;
  ~WholeFile();

  // Throws RunError if a write has failed.
  void check() const;
  void commit();

  std::ofstream stream;

private:
  std::filesystem::path path, temporary;
};
} // namespace tgm
