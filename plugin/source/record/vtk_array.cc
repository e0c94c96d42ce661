#include "record/vtk_array.h"

#include "base/text.h"

#include <memory>
#include <utility>

#ifdef TGM_HAVE_LIBDEFLATE
#include <libdeflate.h>
#endif

namespace tgm
{
namespace
{
#ifdef TGM_HAVE_LIBDEFLATE
constexpr bool compresses = true;

// In zlib's format, several times faster than zlib.
void append_packed(std::string &packed, std::string_view bytes)
{
  constexpr int fastest = 1;
  thread_local const std::unique_ptr<libdeflate_compressor, void (*)(libdeflate_compressor *)>
    compressor(libdeflate_alloc_compressor(fastest), libdeflate_free_compressor);
  if (!compressor)
    throw std::bad_alloc();
  const std::size_t before = packed.size();
  packed.resize(before + libdeflate_zlib_compress_bound(compressor.get(), bytes.size()));
  packed.resize(before + libdeflate_zlib_compress(compressor.get(), bytes.data(), bytes.size(),
                                                  &packed[before], packed.size() - before));
}
#else
constexpr bool compresses = false;

void append_packed(std::string &packed, std::string_view bytes)
{
  packed += bytes;
}
#endif

void append_base64(std::string &text, std::string_view bytes)
{
  constexpr std::string_view digits =
    "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  const std::size_t before = text.size();
  text.resize(before + (bytes.size() + 2) / 3 * 4);
  char *out = &text[before];
  const auto byte = [bytes](std::size_t at) -> std::uint32_t
  { return at < bytes.size() ? static_cast<unsigned char>(bytes[at]) : 0; };
  for (std::size_t at = 0; at < bytes.size(); at += 3)
  {
    const std::uint32_t bits = byte(at) << 16U | byte(at + 1) << 8U | byte(at + 2);
    for (const unsigned shift : {18, 12, 6, 0})
      *out++ = digits[bits >> shift & 63U];
  }
  const std::size_t n_missing = (3 - bytes.size() % 3) % 3;
  text.replace(text.size() - n_missing, n_missing, n_missing, '=');
}
} // namespace

std::string vtk_file_tag(const std::string &type, bool is_raw)
{
  const std::uint16_t one = 1;
  return "<?xml version=\"1.0\"?>\n<VTKFile type=\"" + type +
         R"(" version="1.0" header_type="UInt64" byte_order=")" +
         (bytes_of(&one, 1)[0] == 1 ? "Little" : "Big") + "Endian\"" +
         (compresses && !is_raw ? " compressor=\"vtkZLibDataCompressor\">\n" : ">\n");
}

std::string vtk_time_element(double time)
{
  return "<FieldData>\n"
         R"(<DataArray type="Float64" Name="TIME" NumberOfTuples="1" format="ascii">)" +
         exact_text(time) + "</DataArray>\n</FieldData>\n";
}

std::string vtk_collection(const std::vector<std::pair<double, std::string>> &series)
{
  std::string text =
    "<?xml version=\"1.0\"?>\n<VTKFile type=\"Collection\" version=\"0.1\">\n <Collection>\n";
  for (const auto &[time, file] : series)
    text += "  <DataSet timestep=\"" + exact_text(time) + "\" file=\"" + file + "\"/>\n";
  return text + " </Collection>\n</VTKFile>\n";
}

double VtkArray::compression()
{
  return compresses ? 0.3 : 1;
}

void VtkArray::close_block()
{
  const std::size_t before = packed.size();
  append_packed(packed, {block.data(), n_in_block});
  packed_sizes.push_back(packed.size() - before);
  n_bytes += std::exchange(n_in_block, 0);
}

std::string VtkArray::element(const std::string &attributes)
{
  if (n_in_block > 0)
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
