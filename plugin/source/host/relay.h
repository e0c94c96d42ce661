#pragma once

#include "base/communicator.h"

#include <string_view>

// Carries bytes to and from rank 0, which alone touches the output directory: the clients of a
// network file system overwrite each other's pages, and remember names that have changed.
// All of this is collective, and a failure on one rank is thrown on all.
namespace tgm
{
using ByteSink = std::function<void(std::string_view)>;
// Pours its bytes into a sink, piece by piece. It must not communicate.
using ByteSource = std::function<void(const ByteSink &)>;

template <typename Value>
std::string_view bytes_of(const Value *values, std::size_t n)
{
  return {reinterpret_cast<const char *>(values), n * sizeof(Value)};
}

inline std::string all_bytes(const ByteSource &source)
{
  std::string bytes;
  source([&](std::string_view piece) { bytes += piece; });
  return bytes;
}

// On rank 0, calls `take` with each rank's source in turn. It holds a megabyte at a time.
void collect(const Communicator &ranks, const ByteSource &own,
             const std::function<void(int rank, const ByteSource &)> &take);

// Fills each rank's `data` with the bytes that rank 0 reads from that rank's `offset` on.
void hand_out(const Communicator &ranks, std::size_t offset, void *data, std::size_t bytes,
              const std::function<void(std::size_t offset, char *data, std::size_t bytes)> &read);

// Rank 0's text.
std::string from_first(const Communicator &ranks, const std::string &text);
} // namespace tgm
