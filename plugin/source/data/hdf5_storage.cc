#include "data/hdf5_storage.h"

#include "base/text.h"

#include <tgm/exceptions.h>

#include <boost/algorithm/string/replace.hpp>

#ifdef TGM_HAVE_LIBLZF
extern "C"
{
#include <liblzf/lzf.h>
}
#endif

#include <array>
#include <filesystem>

namespace tgm
{
namespace
{
using Path = std::array<char, 4096>;

constexpr H5Z_filter_t lzf_filter = 32000;

#ifdef TGM_HAVE_LIBLZF
// HDF5's interface for filters. h5py's third setting is the size of a chunk.
std::size_t expand_lzf(unsigned flags, std::size_t n_settings, const unsigned *settings,
                       std::size_t n_bytes, std::size_t *capacity, void **buffer)
{
  if ((flags & H5Z_FLAG_REVERSE) == 0 || n_settings < 3)
    return 0;
  void *expanded = H5allocate_memory(settings[2], false);
  if (expanded == nullptr)
    return 0;
  const unsigned size = lzf_decompress(*buffer, n_bytes, expanded, settings[2]);
  H5free_memory(std::exchange(*buffer, expanded));
  *capacity = settings[2];
  return size == settings[2] ? size : 0;
}
#endif

// In the places where the library looks, and in its order.
Hdf5Handle open_source_file(hid_t dataset, const std::filesystem::path &name)
{
  Path own{};
  H5Fget_name(dataset, own.data(), own.size());
  if (name == ".")
    return open_hdf5_file(own.data());
  const std::filesystem::path beside = std::filesystem::path(own.data()).parent_path();
  const std::filesystem::path relative = name.is_absolute() ? name.filename() : name;
  const char *prefixes = std::getenv("HDF5_VDS_PREFIX");
  std::vector<std::filesystem::path> places = {name.is_absolute() ? name : ""};
  for (const std::string &prefix : split(prefixes != nullptr ? prefixes : "", ':'))
    places.push_back(boost::replace_first_copy(prefix, "${ORIGIN}", beside.string()) / relative);
  places.insert(places.end(), {beside / relative, relative});
  for (const std::filesystem::path &place : places)
    if (Hdf5Handle file = open_hdf5_file(place); file)
      return file;
  return Hdf5Handle();
}

bool has_all_chunks(hid_t dataset, hid_t creation, hid_t space)
{
  Shape shape(H5Sget_simple_extent_ndims(space));
  Shape chunk(shape.size());
  H5Sget_simple_extent_dims(space, shape.data(), nullptr);
  H5Pget_chunk(creation, static_cast<int>(chunk.size()), chunk.data());
  hsize_t needed = 1;
  for (std::size_t d = 0; d < shape.size(); ++d)
    needed *= (shape[d] + chunk[d] - 1) / chunk[d];
  hsize_t written = H5Dget_storage_size(dataset) > 0 ? needed : 0;
#if H5_VERSION_GE(1, 10, 5)
  H5Dget_num_chunks(dataset, space, &written);
#endif
  return written >= needed;
}
} // namespace

void check_hdf5_storage(hid_t dataset, const std::string &label,
                        const std::function<void(const std::string &)> &warn, unsigned depth)
{
  constexpr unsigned deepest_source = 8;
  const Hdf5Handle creation(H5Dget_create_plist(dataset));
  const Hdf5Handle space(H5Dget_space(dataset));
  const hssize_t n_values = H5Sget_simple_extent_npoints(*space);
  const H5D_layout_t layout = H5Pget_layout(*creation);
  std::size_t n_sources = 0;
  if (layout == H5D_VIRTUAL)
    H5Pget_virtual_count(*creation, &n_sources);
  double n_mapped = 0;
  for (std::size_t k = 0; k < n_sources; ++k)
  {
    Path file_name{};
    Path name{};
    H5Pget_virtual_filename(*creation, k, file_name.data(), file_name.size());
    H5Pget_virtual_dsetname(*creation, k, name.data(), name.size());
    // A selection without end has no size, and takes the sources of its pattern that exist.
    const hssize_t n = H5Sget_select_npoints(*Hdf5Handle(H5Pget_virtual_vspace(*creation, k)));
    n_mapped += static_cast<double>(n < 0 ? n_values : n);
    const auto first_of = [](const Path &pattern)
    {
      return boost::replace_all_copy(
        boost::replace_all_copy(std::string(pattern.data()), "%b", "0"), "%%", "%");
    };
    const Hdf5Handle file = open_source_file(dataset, first_of(file_name));
    const Hdf5Handle source = open_dataset(*file, first_of(name));
    if (!source || depth == deepest_source)
      throw InputError(label + " is virtual, and its source " + quote(name.data()) + " in " +
                       quote(file_name.data()) + " is missing.");
    check_hdf5_storage(*source, label, warn, depth + 1);
  }
  const bool is_whole = layout == H5D_VIRTUAL   ? n_mapped >= static_cast<double>(n_values)
                        : layout == H5D_CHUNKED ? has_all_chunks(dataset, *creation, *space)
                                                : H5Dget_storage_size(dataset) > 0;
  if (!is_whole && n_values > 0)
    warn(label + " has parts that were never written. They are read as its fill value.");
}

void register_hdf5_filters()
{
#ifdef TGM_HAVE_LIBLZF
  const H5Z_class2_t lzf = {H5Z_CLASS_T_VERS, lzf_filter, 0,         1, "lzf",
                            nullptr,          nullptr,    expand_lzf};
  H5Zregister(&lzf);
#endif
}

std::string why_unreadable(hid_t dataset)
{
  const Hdf5Handle creation(H5Dget_create_plist(dataset));
  for (int k = 0; k < H5Pget_nfilters(*creation); ++k)
  {
    Path name{};
    const H5Z_filter_t filter =
      H5Pget_filter2(*creation, k, nullptr, nullptr, nullptr, name.size(), name.data(), nullptr);
    if (H5Zfilter_avail(filter) <= 0)
      return "It needs the filter " + quote(name.data()) + ", number " + std::to_string(filter) +
             ". Save the array with gzip, or " +
             (filter == lzf_filter
                ? "install liblzf (on Debian, liblzf-dev) and build TGM in a new build directory."
                : "name the folder of HDF5's plugin for it in HDF5_PLUGIN_PATH.");
  }
  return "It is damaged.";
}
} // namespace tgm
