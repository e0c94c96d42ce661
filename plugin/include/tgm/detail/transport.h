#pragma once

// Not part of TGM's interface: how the library reaches other processes. The program that has
// started MPI supplies this, so the library links no MPI and serves programs with any, or none.

#include <cstddef>
#include <vector>

namespace tgm::detail
{
// Every operation but shift() is collective.
class Transport
{
public:
  enum class Reduction
  {
    sum,
    max
  };
  // A number of items for each rank.
  using Counts = std::vector<std::size_t>;

  virtual ~Transport() = default;

  virtual int rank() const = 0;
  virtual int size() const = 0;

  virtual void reduce(Reduction reduction, double *values, std::size_t n) const = 0;
  virtual void broadcast(void *data, std::size_t bytes, int root) const = 0;
  // `all` gets each rank's bytes, in their order.
  virtual void gather(const void *own, std::size_t bytes, void *all) const = 0;
  // Both arrays hold their items in the order of the ranks.
  virtual void all_to_all(std::size_t item_bytes, const void *sent, const Counts &n_sent,
                          void *received, const Counts &n_received) const = 0;
  // Sends n values to one rank while it receives as many from another. A negative rank is none.
  virtual void shift(std::size_t n, const double *sent, int to, double *received,
                     int from) const = 0;
};
} // namespace tgm::detail
