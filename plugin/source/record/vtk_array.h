#pragma once

#include "host/relay.h"

#include <vector>

// Arrays as VTK's XML files hold them: in base64, and compressed if the build has zlib.
namespace tgm
{
// The opening tag of a file with such arrays.
std::string vtk_file_tag(const std::string &type);

// Encodes values as they come, and keeps only the result.
class VtkArray
{
public:
  template <typename Value>
  void add(Value value)
  {
    if (block.append(bytes_of(&value, 1)).size() >= block_bytes)
      close_block();
  }

  // Returns the whole element, and ends the array.
  std::string element(const std::string &attributes);

  // The share of a mesh's bytes that is left before base64.
  static double compression();

private:
  static constexpr std::size_t block_bytes = 1 << 16;

  void close_block();

  std::string block, packed;
  std::vector<std::uint64_t> packed_sizes;
  std::uint64_t n_bytes = 0;
};
} // namespace tgm
