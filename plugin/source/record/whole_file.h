#pragma once

#include <filesystem>
#include <string_view>

// Only rank 0 uses these. All throw a RunError that names the file.
namespace tgm
{
// Makes the output directory, and keeps other runs out of it for as long as this lives.
class OutputDirectory
{
public:
  explicit OutputDirectory(const std::filesystem::path &path);
  OutputDirectory(const OutputDirectory &) = delete;
  OutputDirectory &operator=(const OutputDirectory &) = delete;
  ~OutputDirectory();

private:
  std::filesystem::path lock;
  int descriptor = -1;
};

// Is written under a temporary name, which commit() changes to the real one. It has no buffer.
class WholeFile
{
public:
  explicit WholeFile(std::filesystem::path path);
  WholeFile(const WholeFile &) = delete;
  WholeFile &operator=(const WholeFile &) = delete;
  ~WholeFile();

  // Where it is now.
  const std::filesystem::path &location() const { return location_; }
  // Of all that append() has written.
  std::size_t size() const { return size_; }

  void append(std::string_view bytes);
  void write_at(std::size_t offset, std::string_view bytes);

  // Throws if a file server has refused a write that its client had accepted.
  void flush();
  // Waits for the disk.
  void sync();
  // Makes readers see what the disk holds.
  void forget_cache();
  // The file may still grow after this.
  void commit();

  // With errno as the cause.
  [[noreturn]] void fail() const;
  [[noreturn]] void fail(const std::string &cause) const;

private:
  std::filesystem::path path, location_;
  int descriptor;
  std::size_t size_ = 0;
};

// Every run uses this name, so that the next one takes over what a killed one has left.
std::filesystem::path temporary_name(const std::filesystem::path &path);

// 0 if there is no such file.
std::size_t size_on_disk(const std::filesystem::path &path);

void write_text_file(const std::filesystem::path &path, std::string_view text);

// Waits until a file's contents, or a directory's names, would outlast a power cut.
void sync_to_disk(const std::filesystem::path &path);
} // namespace tgm
