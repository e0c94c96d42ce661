// Takes the place of cli/mpi.cc in a driver that is built without MPI.

#include "cli/mpi.h"

namespace tgm
{
Ranks start_mpi()
{
  return {};
}

void stop_mpi() {}

std::string how_to_join_tasks()
{
  return "This tgm was built without MPI. Run it without the launcher, or install MPI (on Debian, "
         "libopenmpi-dev) and build TGM again in a new build directory.";
}

void await_failure_of_all(const std::string & /*message*/, int /*status*/) {}
} // namespace tgm
