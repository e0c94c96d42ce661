#include "driver/system/world.h"

#include "base/parallel.h"

#include <sched.h>

#include <chrono>
#include <cstdlib>
#include <iostream>
#include <thread>

namespace tgm
{
namespace
{
Communicator everyone;
// Failing ranks meet here, apart from whatever the others are waiting for.
MPI_Comm failures = MPI_COMM_NULL;
unsigned n_neighbours = 1;
unsigned n_rivals = 1;

bool was_launched()
{
  return std::getenv("OMPI_COMM_WORLD_SIZE") != nullptr || std::getenv("PMIX_RANK") != nullptr ||
         std::getenv("PMI_RANK") != nullptr;
}

// A launcher may have bound each rank to cores of its own, or let them all share.
void count_neighbours()
{
  MPI_Comm machine = MPI_COMM_NULL;
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  n_neighbours = Communicator(machine).size();
  cpu_set_t own{};
  sched_getaffinity(0, sizeof own, &own);
  std::vector<cpu_set_t> all(n_neighbours);
  MPI_Allgather(&own, sizeof own, MPI_BYTE, all.data(), sizeof own, MPI_BYTE, machine);
  MPI_Comm_free(&machine);
  n_rivals = 0;
  for (cpu_set_t &cores : all)
  {
    CPU_AND(&cores, &cores, &own);
    n_rivals += CPU_COUNT(&cores) > 0 ? 1 : 0;
  }
}

bool completes_within(MPI_Request &request, std::chrono::seconds patience)
{
  const auto deadline = std::chrono::steady_clock::now() + patience;
  int done = 0;
  while (MPI_Test(&request, &done, MPI_STATUS_IGNORE) == MPI_SUCCESS && done == 0 &&
         std::chrono::steady_clock::now() < deadline)
    std::this_thread::sleep_for(std::chrono::milliseconds(1));
  return done != 0;
}
} // namespace

World::World()
{
  if (!was_launched())
    return;
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  everyone = Communicator(MPI_COMM_WORLD);
  MPI_Comm_dup(MPI_COMM_WORLD, &failures);
  count_neighbours();
  if (everyone.rank() > 0)
    std::cout.setstate(std::ios::failbit);
}

World::~World()
{
  std::cout.flush();
  if (was_launched())
    MPI_Finalize();
}

const Communicator &world()
{
  return everyone;
}

unsigned ranks_on_this_machine()
{
  return n_neighbours;
}

unsigned default_threads()
{
  return std::max(1U, available_cores() / std::max(1U, n_rivals));
}

void await_common_failure(const std::string &message, int status)
{
  using namespace std::chrono_literals;
  if (everyone.size() == 1)
    return;
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(failures, &request);
  if (completes_within(request, 4s))
    return;
  // The lowest of the failed ranks speaks: it is the one that hears from no other.
  for (int higher = everyone.rank() + 1; higher < everyone.size(); ++higher)
    MPI_Isend(nullptr, 0, MPI_BYTE, higher, 0, failures, &request);
  MPI_Irecv(nullptr, 0, MPI_BYTE, MPI_ANY_SOURCE, 0, failures, &request);
  if (completes_within(request, 1s))
    std::this_thread::sleep_for(30s);
  std::cerr << "Error: " + message + "\n";
  MPI_Abort(MPI_COMM_WORLD, status);
}
} // namespace tgm
