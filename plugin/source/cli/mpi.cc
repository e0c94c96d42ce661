#include "cli/mpi.h"

#include <tgm/detail/mpi_transport.h>

#include <chrono>
#include <iostream>
#include <thread>

namespace tgm
{
namespace
{
// Failing ranks meet here, apart from whatever the others are waiting for.
MPI_Comm failures = MPI_COMM_NULL;
MPI_Comm machine = MPI_COMM_NULL;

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

Ranks start_mpi()
{
  int provided = 0;
  MPI_Init_thread(nullptr, nullptr, MPI_THREAD_FUNNELED, &provided);
  MPI_Comm_dup(MPI_COMM_WORLD, &failures);
  MPI_Comm_split_type(MPI_COMM_WORLD, MPI_COMM_TYPE_SHARED, 0, MPI_INFO_NULL, &machine);
  return {Communicator(std::make_shared<detail::MpiTransport>(MPI_COMM_WORLD)),
          Communicator(std::make_shared<detail::MpiTransport>(machine))};
}

void stop_mpi()
{
  MPI_Comm_free(&machine);
  MPI_Finalize();
}

std::string how_to_join_tasks()
{
  return "Use the mpirun of the MPI that tgm was built with, or give srun the option --mpi=pmix.";
}

void await_failure_of_all(const std::string &message, int status)
{
  using namespace std::chrono_literals;
  if (failures == MPI_COMM_NULL)
    return;
  MPI_Request request = MPI_REQUEST_NULL;
  MPI_Ibarrier(failures, &request);
  if (completes_within(request, 4s))
    return;
  // The lowest of the failed ranks speaks: it is the one that hears from no other.
  const detail::MpiTransport ranks(failures);
  for (int higher = ranks.rank() + 1; higher < ranks.size(); ++higher)
    MPI_Isend(nullptr, 0, MPI_BYTE, higher, 0, failures, &request);
  MPI_Irecv(nullptr, 0, MPI_BYTE, MPI_ANY_SOURCE, 0, failures, &request);
  if (completes_within(request, 1s))
    std::this_thread::sleep_for(30s);
  std::cerr << "Error: " + message + "\n";
  MPI_Abort(MPI_COMM_WORLD, status);
}
} // namespace tgm
