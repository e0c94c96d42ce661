#pragma once

#include <mutex>
#include <string>
#include <vector>

namespace tgm
{
// HDF5, NetCDF and matio keep state of their own, which most of their builds do not guard. So each
// call into them holds this lock. Ranks must not communicate meanwhile.
[[nodiscard]] inline std::unique_lock<std::recursive_mutex> lock_file_libraries()
{
  static std::recursive_mutex mutex;
  return std::unique_lock(mutex);
}

// Says that this build has no HDF5, and how to get it. Empty if it has.
std::string lack_of_hdf5();

// The values of each dataset of a snapshot, by its name. Throws InputError.
std::vector<std::pair<std::string, std::vector<double>>>
read_hdf5_snapshot(const std::string &path);
} // namespace tgm
