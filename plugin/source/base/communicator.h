#pragma once

#include <mpi.h>

#include <cstddef>
#include <cstdint>
#include <functional>
#include <string>
#include <vector>

namespace tgm
{
// The processes that share a computation. The default is this process alone, and then MPI need
// not be running. Every operation is collective.
class Communicator
{
public:
  Communicator() = default;
  explicit Communicator(MPI_Comm communicator);

  MPI_Comm handle() const { return handle_; }
  int rank() const { return rank_; }
  int size() const { return size_; }

  void sum(double *values, std::size_t n) const;
  double sum(double value) const;
  double max(double value) const;
  double min(double value) const { return -max(-value); }
  bool any(bool value) const { return max(value ? 1 : 0) > 0; }

  // Each rank's value, in their order.
  std::vector<std::uint64_t> gather(std::uint64_t value) const;

  // Runs work that does not communicate. If it throws on any rank, all throw the first such rank's
  // message, as an InputError if it was one and else as a RunError.
  void together(const std::function<void()> &work) const;
  // The same, where only rank 0 has work to do.
  void on_first(const std::function<void()> &work) const;

private:
  MPI_Comm handle_ = MPI_COMM_NULL;
  int rank_ = 0;
  int size_ = 1;
};

// The square root of the sum of the ranks' squares, which may lie past the range of a double.
double root_of_sum(const Communicator &ranks, long double square);

// What to tell a user.
std::string message_of(const std::exception &error);
} // namespace tgm
