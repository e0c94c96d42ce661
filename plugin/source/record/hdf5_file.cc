#include "record/hdf5_file.h"

#include <algorithm>

namespace tgm
{
namespace
{
Hdf5Handle create_dataset(const Hdf5Handle &file, const Hdf5File::Dataset &dataset)
{
  const Hdf5Handle link(H5Pcreate(H5P_LINK_CREATE));
  H5Pset_create_intermediate_group(*link, 1);
  const Hdf5Handle creation(H5Pcreate(H5P_DATASET_CREATE));
  H5Pset_alloc_time(*creation, H5D_ALLOC_TIME_EARLY);
  H5Pset_fill_time(*creation, H5D_FILL_TIME_NEVER);
  // Equal runs then give equal files.
  H5Pset_obj_track_times(*creation, false);
  const Shape shape(dataset.shape.begin(), dataset.shape.end());
  const Hdf5Handle space(H5Screate_simple(static_cast<int>(shape.size()), shape.data(), nullptr));
  return Hdf5Handle(H5Dcreate2(*file, dataset.name.c_str(),
                               dataset.of_bytes ? H5T_NATIVE_UINT8 : H5T_NATIVE_DOUBLE, *space,
                               *link, *creation, H5P_DEFAULT));
}

bool write_attribute(const Hdf5Handle &file, const char *name, hid_t type, const void *value)
{
  const Hdf5Handle scalar(H5Screate(H5S_SCALAR));
  const Hdf5Handle attribute(H5Acreate2(*file, name, type, *scalar, H5P_DEFAULT, H5P_DEFAULT));
  return H5Awrite(*attribute, type, value) >= 0;
}
} // namespace

Hdf5File::Hdf5File(const std::filesystem::path &path, const Communicator &ranks, int format_version,
                   double time, const std::vector<Dataset> &datasets)
  : ranks(ranks)
{
  ranks.on_first(
    [&]
    {
      const auto lock = lock_file_libraries();
      const Hdf5Handle access = hdf5_file_access();
      Hdf5Handle created(
        H5Fcreate(file.emplace(path).location().c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, *access));
      if (!created ||
          !write_attribute(created, "format_version", H5T_NATIVE_INT, &format_version) ||
          !write_attribute(created, "time", H5T_NATIVE_DOUBLE, &time))
        file->fail();
      lay_out(created, datasets);
    });
}

void Hdf5File::add(const std::map<std::string, std::string> &datasets_of_bytes)
{
  std::vector<Dataset> datasets;
  datasets.reserve(datasets_of_bytes.size());
  for (const auto &[name, bytes] : datasets_of_bytes)
    datasets.push_back({name, {bytes.size()}, true});
  const auto lock = lock_file_libraries();
  Hdf5Handle opened(H5Fopen(file->location().c_str(), H5F_ACC_RDWR, *hdf5_file_access()));
  lay_out(opened, datasets);
  for (const auto &[name, bytes] : datasets_of_bytes)
    file->write_at(address_of(name), bytes);
}

void Hdf5File::lay_out(Hdf5Handle &opened, const std::vector<Dataset> &datasets)
{
  for (const Dataset &dataset : datasets)
  {
    const Hdf5Handle created = create_dataset(opened, dataset);
    if (!created)
      file->fail();
    addresses[dataset.name] = H5Dget_offset(*created);
  }
  if (!opened.close())
    file->fail();
}

void Hdf5File::write(const std::string &dataset, const ByteSource &own)
{
  std::size_t done = 0;
  const ByteSink sink = [&](std::string_view bytes)
  { file->write_at(address_of(dataset) + std::exchange(done, done + bytes.size()), bytes); };
  collect(ranks, own, [&](int /*rank*/, const ByteSource &source) { source(sink); });
}

bool Hdf5File::reads_back() const
{
  const auto lock = lock_file_libraries();
  const Hdf5Handle opened = open_hdf5_file(file->location());
  return std::all_of(addresses.begin(), addresses.end(),
                     [&](const auto &entry)
                     {
                       const Hdf5Handle dataset = open_dataset(*opened, entry.first);
                       return dataset && H5Dget_offset(*dataset) == entry.second;
                     });
}
} // namespace tgm
