#pragma once

#include <mpi.h>

#include <cstddef>
#include <functional>
#include <string>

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
  bool is_root() const { return rank_ == 0; }

  void sum(double *values, std::size_t n) const;
  double sum(double value) const;
  double max(double value) const;
  double min(double value) const { return -max(-value); }
  bool any(bool value) const { return max(value ? 1 : 0) > 0; }
  bool all(bool value) const { return !any(!value); }
  void broadcast(std::string &text, int root = 0) const;

  // Runs work that may throw on some ranks only, and then throws the lowest such rank's error on
  // all of them: an InputError as such, anything else as a RunError. `work` must not communicate.
  void share_failure(const std::function<void()> &work) const;

private:
  MPI_Comm handle_ = MPI_COMM_NULL;
  int rank_ = 0;
  int size_ = 1;
};
} // namespace tgm
