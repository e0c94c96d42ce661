// Takes the place of system/launch.cc in a driver that is built without MPI.

#include "driver/system/world.h"

#include <tgm/exceptions.h>

#include <algorithm>
#include <cstdlib>

namespace tgm
{
namespace
{
int largest_of(std::initializer_list<const char *> variables)
{
  long largest = 0;
  for (const char *name : variables)
    if (const char *value = std::getenv(name))
      largest = std::max(largest, std::strtol(value, nullptr, 10));
  return static_cast<int>(largest);
}
} // namespace

// Each task would solve the whole problem, and write the same files.
Ranks start_mpi()
{
  if (largest_of({"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "SLURM_STEP_NUM_TASKS"}) > 1 ||
      largest_of({"PMIX_RANK", "PMI_RANK"}) > 0)
    throw InputError("This tgm was built without MPI, so it cannot run on several ranks. Run it "
                     "without the launcher, or install MPI (on Debian, libopenmpi-dev) and build "
                     "TGM again in a new build directory.");
  return {};
}

void stop_mpi() {}

void await_common_failure(const std::string & /*message*/, int /*status*/) {}
} // namespace tgm
