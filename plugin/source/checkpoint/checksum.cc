#include "checkpoint/checksum.h"

#include <zlib.h>

#include <algorithm>
#include <fstream>
#include <iomanip>
#include <sstream>

namespace tgm
{
namespace
{
constexpr std::size_t seal_length = 16;

std::string seal_of(const Checksum &checksum)
{
  std::ostringstream text;
  text << "TGMCRC32" << std::hex << std::setfill('0') << std::setw(8) << checksum.crc;
  return text.str();
}

void require_readable(const WholeFile &file, const Extent &extent)
{
  if (!(checksum_of(file.location(), extent.offset, extent.checksum.size) == extent.checksum))
    file.fail(not_as_written);
}

Extent extent_of(std::size_t offset, std::string_view bytes)
{
  Extent extent{offset, {}};
  extent.checksum.add(bytes);
  return extent;
}
} // namespace

void Checksum::add(std::string_view bytes)
{
  // zlib takes a null pointer as a request to start anew.
  if (!bytes.empty())
    crc = crc32_z(crc, reinterpret_cast<const Bytef *>(bytes.data()), bytes.size());
  size += bytes.size();
}

void Checksum::add(const Checksum &following)
{
  crc = crc32_combine(crc, following.crc, static_cast<z_off_t>(following.size));
  size += following.size;
}

Checksum checksum_of(const std::filesystem::path &path, std::size_t offset, std::size_t size)
{
  std::ifstream file(path, std::ios::binary);
  file.seekg(static_cast<std::streamoff>(offset));
  Checksum checksum;
  for (std::string block; checksum.size < size && file;)
  {
    block.resize(std::min<std::size_t>(size - checksum.size, 1 << 20));
    file.read(block.data(), static_cast<std::streamsize>(block.size()));
    checksum.add({block.data(), static_cast<std::size_t>(file.gcount())});
  }
  return checksum;
}

void require_on_disk(WholeFile &file, const Extent &extent)
{
  file.sync();
  file.forget_cache();
  require_readable(file, extent);
}

void seal(WholeFile &file, std::vector<Extent> extents)
{
  file.sync();
  file.forget_cache();
  std::sort(extents.begin(), extents.end(),
            [](const Extent &a, const Extent &b) { return a.offset < b.offset; });
  extents.push_back({size_on_disk(file.location()), {}});
  Checksum whole;
  for (const Extent &extent : extents)
  {
    whole.add(checksum_of(file.location(), whole.size, extent.offset - whole.size));
    if (whole.size != extent.offset)
      file.fail(not_as_written);
    require_readable(file, extent);
    whole.add(extent.checksum);
  }
  file.write_at(whole.size, seal_of(whole));
  require_on_disk(file, extent_of(whole.size, seal_of(whole)));
}

bool is_sealed(const std::filesystem::path &path)
{
  const std::size_t length = size_on_disk(path);
  if (length < seal_length)
    return false;
  std::string found(seal_length, 0);
  std::ifstream(path, std::ios::binary)
    .seekg(static_cast<std::streamoff>(length - seal_length))
    .read(found.data(), seal_length);
  return found == seal_of(checksum_of(path, 0, length - seal_length));
}
} // namespace tgm
