#pragma once

#include "base/communicator.h"

namespace tgm
{
// Starts MPI if a launcher started this process, since it takes a while. Only rank 0 then prints.
class World
{
public:
  World();
  World(const World &) = delete;
  World &operator=(const World &) = delete;
  ~World();
};

// All processes of this run.
const Communicator &world();

// Those that share this machine's memory.
unsigned ranks_on_this_machine();

// This rank's share of the cores that it may run on.
unsigned default_threads();
} // namespace tgm
