#pragma once

#include <mpi.h>

#include <cstddef>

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

private:
  MPI_Comm handle_ = MPI_COMM_NULL;
  int rank_ = 0;
  int size_ = 1;
};
} // namespace tgm
