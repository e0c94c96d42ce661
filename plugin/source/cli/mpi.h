#pragma once

#include "base/communicator.h"

// The life of MPI in a process that a launcher has started.
namespace tgm
{
struct Ranks
{
  Communicator everyone;
  Communicator on_this_machine;
};

Ranks start_mpi();
void stop_mpi();
std::string how_to_join_tasks();

// Called by a rank that has failed, and returns once all have. If some go on, one rank prints its
// message and ends all with the status.
void await_failure_of_all(const std::string &message, int status);
} // namespace tgm
