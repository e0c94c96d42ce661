// Takes the place of the files that use HDF5, in a driver that is built without it.

#include "checkpoint/checkpoint.h"
#include "data/data_file.h"
#include "host/file_libraries.h"
#include "record/formats.h"

namespace tgm
{
std::string lack_of_hdf5()
{
  return "This tgm was built without HDF5. Install it and zlib (on Debian, libhdf5-dev), and build "
         "TGM again in a new build directory.";
}

Expr read_hdf5_data(const std::string &path, const DataRequest & /*request*/, bool /*matlab*/)
{
  throw InputError(quote(path) + " is an HDF5 file. " + lack_of_hdf5());
}

std::vector<std::pair<std::string, std::vector<double>>> read_hdf5_snapshot(const std::string &path)
{
  throw InputError(quote(path) + " is an HDF5 file. " + lack_of_hdf5());
}

std::unique_ptr<Observer> make_hdf5_writer(const SnapshotLayout & /*layout*/)
{
  throw InputError(lack_of_hdf5());
}

class CheckpointWriter::Implementation
{
};

CheckpointWriter::CheckpointWriter(const Simulation & /*simulation*/,
                                   const OutputOptions & /*output*/, Controller & /*controller*/)
{
}

CheckpointWriter::~CheckpointWriter() = default;

void CheckpointWriter::begin(std::uint64_t /*n_steps*/, bool /*is_last*/)
{
  throw InputError(lack_of_hdf5());
}

void CheckpointWriter::commit(const std::vector<SnapshotRecord> & /*snapshots*/)
{
  throw InputError(lack_of_hdf5());
}

CheckpointPreview preview_checkpoint(const Simulation & /*simulation*/,
                                     const OutputOptions & /*output*/)
{
  throw InputError(lack_of_hdf5());
}

bool resume(const Simulation & /*simulation*/, OutputOptions & /*output*/,
            Controller & /*controller*/, Summary & /*summary*/)
{
  throw InputError(lack_of_hdf5());
}
} // namespace tgm
