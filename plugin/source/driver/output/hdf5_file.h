#pragma once

#include "driver/output/whole_file.h"
#include "driver/system/hdf5.h"

#include <map>

namespace tgm
{
// An HDF5 file that all ranks write at once. Rank 0 lays out contiguous datasets, and each rank
// then puts its own bytes into them. No rank waits inside the library, so a full disk is an
// ordinary error.
class Hdf5File : public WholeFile
{
public:
  struct Dataset
  {
    std::string name;
    Shape shape;
    bool of_bytes = false; // or else of doubles
  };

  Hdf5File(const std::filesystem::path &path, const Communicator &ranks, int format_version,
           double time, const std::vector<Dataset> &datasets);

  // `offset` is in bytes too. A failure shows when the file is closed.
  void write(std::size_t dataset, std::size_t offset, const void *data, std::size_t bytes);

  // After close(), on rank 0: adds datasets of bytes.
  void append(const std::map<std::string, std::string> &datasets);

private:
  Hdf5File(const std::filesystem::path &path, const Communicator &ranks, int format_version,
           double time, const std::vector<Dataset> &datasets, std::vector<double> &&found);

  std::vector<double> addresses;
};
} // namespace tgm
