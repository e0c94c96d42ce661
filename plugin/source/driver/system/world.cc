#include "driver/system/world.h"

#include "base/parallel.h"

#include <cstdlib>

namespace tgm
{
namespace
{
Ranks ranks;
unsigned n_rivals = 1;

bool was_launched()
{
  return std::getenv("OMPI_COMM_WORLD_SIZE") != nullptr || std::getenv("PMIX_RANK") != nullptr ||
         std::getenv("PMI_RANK") != nullptr;
}

// A launcher may have bound each rank to cores of its own, or let them all share.
unsigned count_rivals(const Communicator &neighbours)
{
  std::vector<std::uint64_t> mask = core_mask();
  mask.resize(static_cast<std::size_t>(neighbours.max(static_cast<double>(mask.size()))));
  std::vector<bool> shares_a_core(neighbours.size());
  for (const std::uint64_t word : mask)
  {
    const std::vector<std::uint64_t> words = neighbours.gather(word);
    for (std::size_t rank = 0; rank < words.size(); ++rank)
      if ((words[rank] & word) != 0)
        shares_a_core[rank] = true;
  }
  return std::count(shares_a_core.begin(), shares_a_core.end(), true);
}
} // namespace

World::World()
{
  if (!was_launched())
    return;
  ranks = start_mpi();
  n_rivals = count_rivals(ranks.on_this_machine);
  if (ranks.everyone.rank() > 0)
    std::cout.setstate(std::ios::failbit);
}

World::~World()
{
  std::cout.flush();
  if (was_launched())
    stop_mpi();
}

const Communicator &world()
{
  return ranks.everyone;
}

unsigned ranks_on_this_machine()
{
  return ranks.on_this_machine.size();
}

unsigned default_threads()
{
  return std::max(1U, available_cores() / n_rivals);
}
} // namespace tgm
