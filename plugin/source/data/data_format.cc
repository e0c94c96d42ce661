#include "base/text.h"
#include "data/data_file.h"
#include "data/npy_data.h"
#include "host/file_libraries.h"

#include <filesystem>

namespace tgm
{
namespace
{
using namespace std::string_view_literals;

// Fewer where the file ends.
std::string bytes_at(std::ifstream &file, std::streamoff place, std::size_t n)
{
  std::string bytes(n, '\0');
  file.clear();
  bytes.resize(file.seekg(place).read(bytes.data(), static_cast<std::streamsize>(n)).gcount());
  return bytes;
}

// The signature stands at the start, or after a user's block of 512, 1024, 2048 ... bytes.
bool is_hdf5(std::ifstream &file)
{
  for (std::streamoff at = 0;; at = at == 0 ? 512 : 2 * at)
    if (const std::string found = bytes_at(file, at, 8); found.size() < 8)
      return false;
    else if (found == "\x89HDF\r\n\x1A\n")
      return true;
}

// Version 5 ends its header with its number and byte order. Version 4 has no signature, but starts
// with a small number in four bytes, which no text does.
bool is_old_matlab(const std::string &head, const std::filesystem::path &path)
{
  if (head.size() == 128 && (head.substr(124) == "\0\1IM"sv || head.substr(124) == "\1\0MI"sv))
    return true;
  return path.extension() == ".mat" && head.size() > 20 &&
         (head.substr(1, 3) == "\0\0\0"sv || head.substr(0, 3) == "\0\0\3"sv ||
          head.substr(0, 3) == "\0\0\4"sv);
}
} // namespace

Expr read_data_file(const std::string &path, const DataRequest &request)
{
  std::ifstream file = open_input(path);
  // A pipe would lose its first bytes.
  if (std::error_code unknown; std::filesystem::is_regular_file(path, unknown))
  {
    const std::string head = bytes_at(file, 0, 128);
    const auto starts = [&](std::string_view signature) { return head.rfind(signature, 0) == 0; };
    if (starts(npy_signature))
      return read_npy_data(path, request);
    if (starts("PK\3\4"))
      return read_npz_data(path, request);
    const auto lock = lock_file_libraries();
    if (starts("CDF\1") || starts("CDF\2") || starts("CDF\5"))
      return read_netcdf_data(path, request);
    if (is_hdf5(file))
      return read_hdf5_data(path, request, starts("MATLAB"));
    if (is_old_matlab(head, path))
      return read_matlab_data(path, request);
    if (starts("# Created by Octave") && request.grid.dimension() == 2 &&
        request.use == DataRequest::Use::field && request.selection.axes.empty())
      request.warn(
        quote(path) +
        " is in Octave's text format, which does not show the order of its axes. It is "
        "read as a table, whose rows are lines along x if that fits, as meshgrid makes "
        "them. Write ':axes=yx' after the file's name for that, or ':axes=xy' for ndgrid.");
    file.clear();
    file.seekg(0);
  }
  LineReader lines(file, path);
  return read_csv_data(lines, request);
}
} // namespace tgm
