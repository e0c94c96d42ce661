#include "host/hdf5.h"

#include "base/text.h"

#include <tgm/exceptions.h>

#include <cstdlib>

namespace tgm
{
std::string lack_of_hdf5()
{
  return "";
}

Hdf5Handle hdf5_file_access()
{
  // The library's exit handler crashes on a file that a full disk kept it from closing.
  H5dont_atexit();
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  Hdf5Handle access(H5Pcreate(H5P_FILE_ACCESS));
  // Many cluster file systems have no locks. Older libraries ask only the environment.
#if H5_VERSION_GE(1, 12, 1) || (H5_VERSION_GE(1, 10, 7) && H5_VERS_MINOR == 10)
  H5Pset_file_locking(*access, false, true);
#else
  setenv("HDF5_USE_FILE_LOCKING", "FALSE", 0);
#endif
  return access;
}

Hdf5Handle open_hdf5_file(const std::string &path)
{
  // It must come first: H5F_ACC_RDONLY starts the library.
  const Hdf5Handle access = hdf5_file_access();
  return Hdf5Handle(H5Fopen(path.c_str(), H5F_ACC_RDONLY, *access));
}

Hdf5Handle open_dataset(hid_t group, const std::string &name)
{
  return Hdf5Handle(H5Dopen2(group, name.c_str(), H5P_DEFAULT));
}

std::vector<std::string> dataset_names(hid_t group)
{
  std::vector<std::string> names;
  H5Literate(
    group, H5_INDEX_NAME, H5_ITER_INC, nullptr,
    [](hid_t parent, const char *name, const H5L_info_t * /*link*/, void *list) -> herr_t
    {
      const Hdf5Handle object(H5Oopen(parent, name, H5P_DEFAULT));
      if (!object || H5Sget_simple_extent_ndims(*Hdf5Handle(H5Dget_space(*object))) > 0)
        static_cast<std::vector<std::string> *>(list)->emplace_back(name);
      return 0;
    },
    &names);
  return names;
}

std::vector<std::pair<std::string, std::vector<double>>> read_hdf5_snapshot(const std::string &path)
{
  const auto lock = lock_file_libraries();
  const Hdf5Handle file = open_hdf5_file(path);
  if (!file)
    throw InputError(quote(path) + " is missing or damaged.");
  std::vector<std::pair<std::string, std::vector<double>>> datasets;
  for (const std::string &name : dataset_names(*file))
  {
    const Hdf5Handle dataset = open_dataset(*file, name);
    std::vector<double> values(
      dataset ? H5Sget_simple_extent_npoints(*Hdf5Handle(H5Dget_space(*dataset))) : 0);
    if (H5Dread(*dataset, H5T_NATIVE_DOUBLE, H5S_ALL, H5S_ALL, H5P_DEFAULT, values.data()) < 0)
      throw InputError(quote(path) + " is damaged in " + quote(name) + ".");
    datasets.emplace_back(name, std::move(values));
  }
  return datasets;
}
} // namespace tgm
