#pragma once

#include "host/relay.h"

#include <cstring>
#include <vector>

// Arrays as VTK's XML files hold them: in base64, and compressed if the build has libdeflate.
namespace tgm
{
// The opening tag of a file with such arrays, or with raw ones.
std::string vtk_file_tag(const std::string &type, bool is_raw = false);
// The element that gives a file's time.
std::string vtk_time_element(double time);
// A .pvd file, which lists the files of a series with their times.
std::string vtk_collection(const std::vector<std::pair<double, std::string>> &series);

// Encodes values of one type as they come, and keeps only the result.
class VtkArray
{
public:
  template <typename Value>
  void add(Value value)
  {
    std::memcpy(&block[n_in_block], &value, sizeof(value));
    if ((n_in_block += sizeof(value)) == block_bytes)
      close_block();
  }

  // Returns the whole element, and ends the array.
  std::string element(const std::string &attributes);

  // The share of a mesh's bytes that is left before base64.
  static double compression();

private:
  static constexpr std::size_t block_bytes = 1 << 16;

  void close_block();

  std::string block = std::string(block_bytes, 0);
  std::size_t n_in_block = 0;
  std::string packed;
  std::vector<std::uint64_t> packed_sizes;
  std::uint64_t n_bytes = 0;
};
} // namespace tgm
