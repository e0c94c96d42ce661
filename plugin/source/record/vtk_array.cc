#include "record/vtk_array.h"

#ifdef TGM_HAVE_ZLIB
#include <zlib.h>
#endif

namespace tgm
{
namespace
{
#ifdef TGM_HAVE_ZLIB
constexpr bool compresses = true;

std::string pack(const std::string &bytes)
{
  uLongf size = compressBound(bytes.size());
  std::string packed(size, 0);
  if (compress2(reinterpret_cast<Bytef *>(packed.data()), &size,
                reinterpret_cast<const Bytef *>(bytes.data()), bytes.size(), Z_BEST_SPEED) != Z_OK)
    throw std::bad_alloc();
  packed.resize(size);
  return packed;
}
#else
constexpr bool compresses = false;

std::string pack(const std::string &bytes)
{
  return bytes;
}
#endif

void append_base64(std::string &text, std::string_view bytes)
{
  constexpr std::string_view digits =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  for (std::size_t at = 0; at < bytes.size(); at += 3)
  {
    const std::size_t n = std::min<std::size_t>(3, bytes.size() - at);
    std::uint32_t bits = 0;
    for (std::size_t k = 0; k < n; ++k)
      bits |= static_cast<unsigned char>(bytes[at + k]) << (16 - 8 * k);
    for (std::size_t k = 0; k < 4; ++k)
      text.push_back(k <= n ? digits[bits >> (18 - 6 * k) & 63U] : '=');
  }
}
} // namespace

std::string vtk_file_tag(const std::string &type)
{
  const std::uint16_t one = 1;
  return "<?xml version=\"1.0\"?>\n<VTKFile type=\"" + type +
         R"(" version="1.0" header_type="UInt64" byte_order=")" +
         (bytes_of(&one, 1)[0] == 1 ? "Little" : "Big") + "Endian\"" +
         (compresses ? " compressor=\"vtkZLibDataCompressor\">\n" : ">\n");
}

double VtkArray::compression()
{
  return compresses ? 0.3 : 1;
}

void VtkArray::close_block()
{
  const std::string bytes = pack(block);
  packed += bytes;
  packed_sizes.push_back(bytes.size());
  n_bytes += block.size();
  block.clear();
}

std::string VtkArray::element(const std::string &attributes)
{
  if (!block.empty())
    close_block();
  std::vector<std::uint64_t> header = {packed_sizes.size(), block_bytes, n_bytes % block_bytes};
  header.insert(header.end(), packed_sizes.begin(), packed_sizes.end());
  std::string text = "<DataArray " + attributes + " format=\"binary\">\n";
  text.reserve(text.size() + (packed.size() + sizeof(std::uint64_t) * header.size()) / 3 * 4 + 32);
  if (compresses)
    append_base64(text, bytes_of(header.data(), header.size()));
  else
    packed.insert(0, bytes_of(&n_bytes, 1));
  append_base64(text, packed);
  text += "\n</DataArray>\n";
  return text;
}
} // namespace tgm
