#pragma once

#include "krylov/components.h"

#include <tgm/detail/engine.h>

namespace tgm::stepper
{
using namespace krylov;
using detail::Index;
using detail::State;

// Moves values, named by keys, from ranks that have them to ranks that want them.
class Exchange
{
public:
  // A key that is never offered, and whose value is zero.
  static constexpr Index nothing = ~Index(0);

  Exchange() = default;
  // A key may be offered more than once if its values agree, and wanted any number of times.
  Exchange(const Communicator &communicator, const std::vector<Index> &offered,
           const std::vector<Index> &wanted);

  // Whether all ranks found all that they want.
  bool is_complete() const { return complete; }

  void fetch(const Entries &offered, Entries &wanted) const;

  // The transpose: each offered value becomes the sum of those that want it.
  void sum_back(const Entries &wanted, Entries &offered) const;

private:
  // How many consecutive items of an array belong to each rank.
  using Counts = Communicator::Counts;

  Communicator communicator;
  bool complete = true;
  bool is_local = true;
  std::size_t n_offered = 0;
  // For each wanted key, its place in [offered values | pool].
  std::vector<std::uint32_t> places;
  std::vector<Index> sent_places;
  Counts n_sent, n_received;
  // A zero, and then the received values.
  mutable Entries pool;
};
} // namespace tgm::stepper
