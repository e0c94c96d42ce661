#include "driver/system/world.h"

#include "base/limits.h"
#include "driver/system/launcher.h"

#include <tgm/exceptions.h>

namespace tgm
{
namespace
{
Launcher launcher;
Ranks ranks;
unsigned n_cores = 1;
} // namespace

World::World(bool needs_ranks)
{
  launcher = find_launcher();
  has_mpi = needs_ranks && launcher.offers_mpi;
  if (has_mpi)
    ranks = start_mpi();
  n_cores = core_share(ranks.on_this_machine);
  if (has_mpi ? ranks.everyone.rank() > 0 : !launcher.is_first_task)
    std::cout.setstate(std::ios::failbit);
}

World::~World()
{
  std::cout.flush();
  if (has_mpi)
    stop_mpi();
}

const Communicator &world()
{
  return ranks.everyone;
}

int no_rank()
{
  return ranks.nobody;
}

void require_joined_tasks()
{
  if (launcher.started_several && world().size() == 1)
    throw InputError("A launcher started several tasks without MPI, so each would solve the whole "
                     "problem and write the same files. " +
                     how_to_join_tasks() +
                     " If each task is meant as a run of its own, set TGM_MPI=off in the "
                     "environment, and give each its own Output/Directory.");
}

double available_memory()
{
  return world().min(memory_share(ranks.on_this_machine));
}

unsigned default_threads()
{
  return n_cores;
}
} // namespace tgm
