#pragma once

#include "base/communicator.h"

#include <filesystem>
#include <fstream>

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

// All of these throw a RunError that names the file.
// Is written under a temporary name, which commit() changes to the real one. Several ranks may
// each write a part of it: then all but check() is collective.
class WholeFile
{
public:
  // `create`, if given, makes the temporary file on rank 0 and returns whether it could.
  explicit WholeFile(std::filesystem::path path, const Communicator &ranks = {},
                     const std::function<bool(const std::filesystem::path &)> &create = {});
  WholeFile(const WholeFile &) = delete;
  WholeFile &operator=(const WholeFile &) = delete;
  ~WholeFile();

  const std::filesystem::path &temporary() const { return temporary_; }

  // Throws if a write of this rank has failed.
  void check();
  [[noreturn]] void fail() const;

  // Ends the writing, which commit() does too.
  void close();
  void commit();

  // Remembers the cause of a failed write for check(), since later calls may overwrite errno.
  void note_failure();

  std::ofstream stream;

private:
  std::filesystem::path path, temporary_;
  Communicator ranks;
  int error = 0;
};

// The same for every run, so that a killed one leaves nothing that the next does not take over.
std::filesystem::path temporary_name(const std::filesystem::path &path);

void write_text_file(const std::filesystem::path &path, const std::string &text);

// Waits until a file's contents, or a directory's names, would outlast a power cut.
void sync_to_disk(const std::filesystem::path &path);
} // namespace tgm
