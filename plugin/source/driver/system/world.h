#pragma once

#include "base/communicator.h"

#include <iostream>

namespace tgm
{
// Starts MPI only if a launcher offers it, since it takes a while. Only rank 0 then prints.
class World
{
public:
  explicit World(bool needs_ranks);
  World(const World &) = delete;
  World &operator=(const World &) = delete;
  ~World();

private:
  bool has_mpi = false;
};

// All processes of this run.
const Communicator &world();

// In Communicator::shift(), the partner of a rank that only sends or only receives.
int no_rank();

// Throws InputError if a launcher's tasks do not know of each other.
void require_joined_tasks();

// The bytes that every rank can still allocate. It is collective.
double available_memory();

// This rank's share of the cores that it may run on.
unsigned default_threads();

inline void warn(const std::string &message)
{
  if (world().rank() == 0)
    std::cerr << "Warning: " << message << '\n';
}

// The life of MPI in a process that a launcher has started.
struct Ranks
{
  Communicator everyone;
  Communicator on_this_machine;
  int nobody = -1;
};

Ranks start_mpi();
void stop_mpi();
std::string how_to_join_tasks();

// Called by a rank that has failed, and returns once all have. If some go on, they would wait for
// this one for ever, so one rank prints its message and ends all with the status.
void await_common_failure(const std::string &message, int status);

// Says that this driver has no HDF5, and how to get it. Empty if it has.
std::string lack_of_hdf5();
} // namespace tgm
