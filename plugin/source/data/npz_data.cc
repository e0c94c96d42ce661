#include "base/text.h"
#include "data/data_file.h"
#include "data/npy_data.h"

#include <tgm/exceptions.h>

#include <zip.h>

#include <algorithm>

namespace tgm
{
namespace
{
// An entry of the archive. Listing it takes only its header, and its values take all of it.
class Entry
{
public:
  Entry(zip_t *archive, const zip_stat_t &facts, std::string label)
    : archive(archive), index(facts.index), size(facts.size), label(std::move(label))
  {
  }

  void operator()(std::size_t first, std::size_t n, char *bytes)
  {
    const std::size_t end = first + n;
    const bool in_header = first <= 12;
    if (end > held.size())
      load(in_header ? end : size);
    std::copy_n(held.data() + first, n, bytes);
  }

private:
  void load(std::size_t n)
  {
    limit_held_values(n / sizeof(double), label);
    const std::unique_ptr<zip_file_t, int (*)(zip_file_t *)> file(
      zip_fopen_index(archive, index, 0), zip_fclose);
    held.resize(n);
    // Reading past the end makes the library compare the checksum.
    char beyond = 0;
    if (!file || zip_fread(file.get(), held.data(), n) != static_cast<zip_int64_t>(n) ||
        (n == size && zip_fread(file.get(), &beyond, 1) != 0))
      throw InputError(label + " is damaged, or compressed in an unknown way.");
  }

  zip_t *archive;
  zip_uint64_t index;
  std::size_t size;
  std::string label;
  std::string held;
};
} // namespace

Expr read_npz_data(const std::string &path, const DataRequest &request)
{
  const std::unique_ptr<zip_t, void (*)(zip_t *)> archive(
    zip_open(path.c_str(), ZIP_RDONLY, nullptr), zip_discard);
  if (!archive)
    throw InputError("Cannot read " + quote(path) + ": The archive is damaged or cut short.");
  const auto n_entries = static_cast<std::size_t>(zip_get_num_entries(archive.get(), 0));
  limit_arrays(n_entries, path);
  std::vector<StoredArray> arrays;
  ArrayFile file{path, ArrayFile::Origin::numpy, {}, [&](std::size_t k) { return arrays[k]; }};
  bool from_numpy = false;
  for (std::size_t k = 0; k < n_entries; ++k)
  {
    zip_stat_t facts;
    std::string name = zip_stat_index(archive.get(), k, 0, &facts) == 0 ? facts.name : "";
    if (name.size() <= 4 || name.compare(name.size() - 4, 4, ".npy") != 0)
      continue;
    from_numpy = true;
    name.resize(name.size() - 4);
    const std::string label = "The array " + quote(name) + " of " + quote(path);
    const auto entry = std::make_shared<Entry>(archive.get(), facts, label);
    const auto read = [entry](std::size_t first, std::size_t n, char *bytes)
    { (*entry)(first, n, bytes); };
    if (auto array = parse_npy({facts.size, read}, label); array && !array->shape.empty())
    {
      arrays.push_back(std::move(*array));
      file.names.push_back(name);
    }
  }
  if (!from_numpy)
    throw InputError(quote(path) + " is a spreadsheet or ZIP archive without NumPy's arrays. "
                                   "Unpack it, or save the table as CSV.");
  return read_array_data(file, request);
}
} // namespace tgm
