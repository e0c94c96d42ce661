#pragma once

#include <hdf5.h>

#include <utility>

namespace tgm
{
// Owns an HDF5 identifier of any kind. It is false if the call that made it failed.
class Hdf5Handle
{
public:
  explicit Hdf5Handle(hid_t id = H5I_INVALID_HID) : id(id) {}
  Hdf5Handle(Hdf5Handle &&other) noexcept : id(std::exchange(other.id, H5I_INVALID_HID)) {}
  Hdf5Handle &operator=(Hdf5Handle &&other) noexcept
  {
    std::swap(id, other.id);
    return *this;
  }
  ~Hdf5Handle() { close(); }

  hid_t operator*() const { return id; }
  explicit operator bool() const { return id >= 0; }

  // Returns whether all that was pending could be written.
  bool close() { return id < 0 || H5Idec_ref(std::exchange(id, H5I_INVALID_HID)) >= 0; }

private:
  hid_t id;
};

// The properties with which every file is opened. It also silences the library's own messages.
inline Hdf5Handle hdf5_file_access()
{
  // The library's exit handler crashes on a file that a full disk kept it from closing.
  H5dont_atexit();
  H5Eset_auto2(H5E_DEFAULT, nullptr, nullptr);
  Hdf5Handle access(H5Pcreate(H5P_FILE_ACCESS));
  // Many cluster file systems have no locks.
  H5Pset_file_locking(*access, false, true);
  return access;
}
} // namespace tgm
