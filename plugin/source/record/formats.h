#pragma once

#include "host/host.h"
#include "record/observer.h"

#include <filesystem>

namespace tgm
{
// Where snapshots go, and what they hold.
struct SnapshotLayout
{
  std::filesystem::path directory;
  Host &host;
  Communicator ranks;
  Slab slab;
  std::vector<std::string> names;   // of the real columns
  std::shared_ptr<const Mesh> mesh; // in place of the slab, if there is one
};

std::unique_ptr<Observer> make_csv_writer(const SnapshotLayout &layout);
// `series` is the name of its .pvd file.
std::unique_ptr<Observer> make_vti_writer(const SnapshotLayout &layout, const std::string &series);
std::unique_ptr<Observer> make_vtu_writer(const SnapshotLayout &layout);
std::unique_ptr<Observer> make_mesh_vtu_writer(const SnapshotLayout &layout);
std::unique_ptr<Observer> make_hdf5_writer(const SnapshotLayout &layout);

// "run-0012"
inline std::string numbered(const std::string &stem, std::size_t index)
{
  const std::string digits = std::to_string(index);
  return stem + '-' + std::string(4 - std::min<std::size_t>(digits.size(), 4), '0') + digits;
}

inline std::string snapshot_stem(std::size_t index)
{
  return numbered("solution", index);
}

// Each snapshot's time and its file with one of the extensions, if it has any.
inline std::vector<std::pair<double, std::string>>
series_of(const std::vector<SnapshotRecord> &snapshots, const std::vector<std::string> &extensions)
{
  std::vector<std::pair<double, std::string>> series;
  for (std::size_t index = 0; index < snapshots.size(); ++index)
    for (const std::string &file : snapshots[index].files)
      for (const std::string &extension : extensions)
        if (file == snapshot_stem(index) + extension)
          series.emplace_back(snapshots[index].time, file);
  return series;
}
} // namespace tgm
