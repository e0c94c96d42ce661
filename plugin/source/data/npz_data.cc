#include "base/text.h"
#include "data/data_file.h"
#include "data/npy_data.h"

#include <tgm/exceptions.h>

#include <zip.h>

#include <algorithm>
#include <array>

namespace tgm
{
namespace
{
// Reads an archive's entries as streams, so that none is held.
class EntryReader
{
public:
  // To compare an entry's checksum, the library must be given all of its bytes.
  EntryReader(zip_t *archive, bool checks) : archive(archive), checks(checks) {}

  bool read(const zip_stat_t &wanted, std::size_t first, std::size_t n, char *bytes)
  {
    if (!file || wanted.index != entry.index || first < place)
    {
      file.reset(zip_fopen_index(archive, wanted.index, 0));
      entry = wanted;
      place = 0;
    }
    if (file && !checks && entry.comp_method == ZIP_CM_STORE &&
        zip_fseek(file.get(), static_cast<zip_int64_t>(first), SEEK_SET) == 0)
      place = first;
    return file && skip_to(first) && read_on(bytes, n);
  }

  // Whether the entry that was read last is sound, as far as this reader checks.
  bool finish()
  {
    char beyond = 0;
    return !checks || (skip_to(entry.size) && zip_fread(file.get(), &beyond, 1) == 0);
  }

private:
  bool read_on(char *bytes, std::size_t n)
  {
    place += n;
    return zip_fread(file.get(), bytes, n) == static_cast<zip_int64_t>(n);
  }

  bool skip_to(std::size_t end)
  {
    for (std::array<char, 1 << 16> skipped; place < end;)
      if (!read_on(skipped.data(), std::min(skipped.size(), end - place)))
        return false;
    return true;
  }

  zip_t *archive;
  bool checks;
  zip_stat_t entry{};
  std::unique_ptr<zip_file_t, int (*)(zip_file_t *)> file{nullptr, zip_fclose};
  std::size_t place = 0;
};

std::optional<StoredArray> open_entry(EntryReader &reader, const zip_stat_t &entry,
                                      const std::string &label)
{
  const auto require = [label](bool sound)
  {
    if (!sound)
      throw InputError(label + " is damaged, or compressed in an unknown way.");
  };
  const auto read = [=, &reader](std::size_t first, std::size_t n, char *bytes)
  { require(reader.read(entry, first, n, bytes)); };
  std::optional<StoredArray> array = parse_npy({entry.size, read}, label);
  if (array)
    array->fetch =
      [=, &reader, fetch = array->fetch](const Box &box, bool imaginary, double *values)
    {
      fetch(box, imaginary, values);
      require(reader.finish());
    };
  return array;
}
} // namespace

Expr read_npz_data(const std::string &path, const DataRequest &request)
{
  const std::unique_ptr<zip_t, void (*)(zip_t *)> archive(
    zip_open(path.c_str(), ZIP_RDONLY, nullptr), zip_discard);
  if (!archive)
    throw InputError("Cannot read " + quote(path) + ": The archive is damaged or cut short.");
  const auto n_entries = static_cast<std::size_t>(zip_get_num_entries(archive.get(), 0));
  limit_arrays(n_entries, path);
  EntryReader reader(archive.get(), request.ranks.rank() == 0);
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
    if (auto array = open_entry(reader, facts, label); array && !array->shape.empty())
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
