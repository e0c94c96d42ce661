#pragma once

#include "base/communicator.h"

#include <string>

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

// Called by a rank that has failed, and returns once all have. If some go on, they would wait for
// this one for ever, so one rank prints its message and ends all with the status.
void await_common_failure(const std::string &message, int status);
} // namespace tgm
