#include "driver/checkpoint/identity.h"

#include <zlib.h>

#include <iomanip>
#include <sstream>

namespace tgm
{
namespace
{
constexpr std::size_t seal_length = 16;

// As rank 0 sees it, so that all agree.
std::size_t length_of(const std::filesystem::path &path, const Communicator &ranks)
{
  std::error_code error;
  const std::uint64_t length = std::filesystem::file_size(path, error);
  return ranks.gather(error ? 0 : length)[0];
}

// Empty if the bytes cannot be read.
std::string seal_of(const std::filesystem::path &path, std::size_t length,
                    const Communicator &ranks)
{
  const Range own = share_of(length, ranks.rank(), ranks.size());
  std::ifstream file(path, std::ios::binary);
  file.seekg(static_cast<std::streamoff>(own.begin));
  std::vector<char> block;
  uLong crc = 0;
  for (std::size_t done = 0; done < own.size && file; done += block.size())
  {
    block.resize(std::min<std::size_t>(own.size - done, 1 << 20));
    file.read(block.data(), static_cast<std::streamsize>(block.size()));
    crc = crc32_z(crc, reinterpret_cast<const Bytef *>(block.data()), block.size());
  }
  if (ranks.any(!file))
    return {};
  const std::vector<std::uint64_t> parts = ranks.gather(crc);
  crc = 0;
  for (int rank = 0; rank < ranks.size(); ++rank)
    crc = crc32_combine(crc, parts[rank],
                        static_cast<z_off_t>(share_of(length, rank, ranks.size()).size));
  std::ostringstream text;
  text << "TGMCRC32" << std::hex << std::setfill('0') << std::setw(8) << crc;
  return text.str();
}
} // namespace

bool seal(const std::filesystem::path &path, const Communicator &ranks)
{
  const std::string text = seal_of(path, length_of(path, ranks), ranks);
  const bool failed = text.empty() || (ranks.rank() == 0 &&
                                       !(std::ofstream(path, std::ios::app) << text << std::flush));
  return !ranks.any(failed);
}

bool is_sealed(const std::filesystem::path &path, const Communicator &ranks)
{
  const std::size_t length = length_of(path, ranks);
  if (length < seal_length)
    return false;
  std::string found(seal_length, 0);
  std::ifstream(path, std::ios::binary)
    .seekg(static_cast<std::streamoff>(length - seal_length))
    .read(found.data(), seal_length);
  return !ranks.any(found != seal_of(path, length - seal_length, ranks));
}
} // namespace tgm
