#pragma once

#include "data/stored_array.h"
#include "host/hdf5.h"
#include "host/relay.h"
#include "record/whole_file.h"

#include <map>
#include <optional>

namespace tgm
{
// An HDF5 file of all ranks' data. The library only lays out contiguous datasets, and rank 0 puts
// the bytes into them, so a full disk is an ordinary error.
class Hdf5File
{
public:
  struct Dataset
  {
    std::string name;
    Extents shape;
    bool of_bytes = false; // or else of doubles
  };

  // These are collective.
  Hdf5File(const std::filesystem::path &path, const Communicator &ranks, int format_version,
           double time, const std::vector<Dataset> &datasets);
  // Each rank's bytes follow those of the rank before it.
  void write(const std::string &dataset, const ByteSource &own);

  // These are for rank 0.
  void add(const std::map<std::string, std::string> &datasets_of_bytes);
  WholeFile &on_disk() { return *file; }
  std::size_t address_of(const std::string &dataset) const { return addresses.at(dataset); }
  // Whether the library finds each dataset where it was put.
  bool reads_back() const;

private:
  void lay_out(Hdf5Handle &opened, const std::vector<Dataset> &datasets);

  Communicator ranks;
  std::optional<WholeFile> file;
  std::map<std::string, haddr_t> addresses;
};
} // namespace tgm
