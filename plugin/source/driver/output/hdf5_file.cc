#include "driver/output/hdf5_file.h"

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
  const Hdf5Handle space(
    H5Screate_simple(static_cast<int>(dataset.shape.size()), dataset.shape.data(), nullptr));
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

bool lay_out(const std::filesystem::path &path, int format_version, double time,
             const std::vector<Hdf5File::Dataset> &datasets, std::vector<double> &addresses)
{
  const Hdf5Handle access = hdf5_file_access();
  Hdf5Handle file(H5Fcreate(path.c_str(), H5F_ACC_TRUNC, H5P_DEFAULT, *access));
  if (!file || !write_attribute(file, "format_version", H5T_NATIVE_INT, &format_version) ||
      !write_attribute(file, "time", H5T_NATIVE_DOUBLE, &time))
    return false;
  for (std::size_t k = 0; k < datasets.size(); ++k)
  {
    const Hdf5Handle dataset = create_dataset(file, datasets[k]);
    if (!dataset)
      return false;
    addresses[k] = static_cast<double>(H5Dget_offset(*dataset));
  }
  return file.close();
}
} // namespace

Hdf5File::Hdf5File(const std::filesystem::path &path, const Communicator &ranks, int format_version,
                   double time, const std::vector<Dataset> &datasets)
  : Hdf5File(path, ranks, format_version, time, datasets, std::vector<double>(datasets.size()))
{
}

Hdf5File::Hdf5File(const std::filesystem::path &path, const Communicator &ranks, int format_version,
                   double time, const std::vector<Dataset> &datasets, std::vector<double> &&found)
  : WholeFile(path, ranks,
              [&](const std::filesystem::path &temporary)
              { return lay_out(temporary, format_version, time, datasets, found); }),
    addresses(std::move(found))
{
  ranks.sum(addresses.data(), addresses.size());
}

void Hdf5File::write(std::size_t dataset, std::size_t offset, const void *data, std::size_t bytes)
{
  if (bytes > 0)
    stream
      .seekp(static_cast<std::streamoff>(addresses[dataset]) + static_cast<std::streamoff>(offset))
      .write(static_cast<const char *>(data), static_cast<std::streamsize>(bytes));
  note_failure();
}

void Hdf5File::append(const std::map<std::string, std::string> &datasets)
{
  Hdf5Handle file(H5Fopen(temporary().c_str(), H5F_ACC_RDWR, *hdf5_file_access()));
  for (const auto &[name, bytes] : datasets)
    if (Hdf5Handle dataset = create_dataset(file, {name, {bytes.size()}, true});
        H5Dwrite(*dataset, H5T_NATIVE_UINT8, H5S_ALL, H5S_ALL, H5P_DEFAULT, bytes.data()) < 0 ||
        !dataset.close())
      fail();
  if (!file.close())
    fail();
}
} // namespace tgm
