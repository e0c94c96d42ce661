#pragma once

#include "record/whole_file.h"

#include <cstdint>
#include <vector>

// How a checkpoint is known to be whole. None of this is collective.
namespace tgm
{
// The length and the CRC-32 of some bytes.
struct Checksum
{
  void add(std::string_view bytes);
  void add(const Checksum &following);

  bool operator==(const Checksum &other) const { return size == other.size && crc == other.crc; }

  std::uint64_t size = 0;
  std::uint64_t crc = 0;
};

// Of as many of these bytes as can be read.
Checksum checksum_of(const std::filesystem::path &path, std::size_t offset, std::size_t size);

// What was written at some place in a file.
struct Extent
{
  std::size_t offset;
  Checksum checksum;
};

// Throws RunError unless the disk holds these bytes.
void require_on_disk(WholeFile &file, const Extent &extent);

// A sealed file ends in the 8 bytes "TGMCRC32" and the CRC-32 of all before them, as 8 hexadecimal
// digits. It covers HDF5's own structures too, so the library never reads a damaged file.
// Throws RunError unless the disk holds the extents and the seal.
void seal(WholeFile &file, std::vector<Extent> extents);

bool is_sealed(const std::filesystem::path &path);

// The cause of such errors.
constexpr const char *not_as_written = "It does not read back as it was written";
} // namespace tgm
