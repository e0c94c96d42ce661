#pragma once

#include "host/file_libraries.h"

#include <hdf5.h>

#include <string>
#include <utility>

namespace tgm
{
// Owns an HDF5 identifier of any kind, with its copies. It is false if the call that made it
// failed.
class Hdf5Handle
{
public:
  explicit Hdf5Handle(hid_t id = H5I_INVALID_HID) : id(id) {}
  Hdf5Handle(Hdf5Handle &&other) noexcept : id(std::exchange(other.id, H5I_INVALID_HID)) {}
  Hdf5Handle(const Hdf5Handle &other) : id(other.id)
  {
    const auto lock = lock_file_libraries();
    if (id >= 0)
      H5Iinc_ref(id);
  }
  Hdf5Handle &operator=(Hdf5Handle other) noexcept
  {
    std::swap(id, other.id);
    return *this;
  }
  ~Hdf5Handle() { close(); }

  hid_t operator*() const { return id; }
  explicit operator bool() const { return id >= 0; }

  // Returns whether all that was pending could be written.
  bool close()
  {
    const auto lock = lock_file_libraries();
    return id < 0 || H5Idec_ref(std::exchange(id, H5I_INVALID_HID)) >= 0;
  }

private:
  hid_t id;
};

// The properties with which every file is opened. It also silences the library's own messages.
Hdf5Handle hdf5_file_access();

// For reading.
Hdf5Handle open_hdf5_file(const std::string &path);

// It is false if there is none of this name.
Hdf5Handle open_dataset(hid_t group, const std::string &name);

// Of the group's datasets that are more than one number, and of its links to nothing.
std::vector<std::string> dataset_names(hid_t group);

using Shape = std::vector<hsize_t>;
} // namespace tgm
