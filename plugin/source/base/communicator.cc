#include "base/communicator.h"

#include <tgm/exceptions.h>

#include <array>
#include <cmath>

namespace tgm
{
Communicator::Communicator(MPI_Comm communicator) : handle_(communicator)
{
  MPI_Comm_rank(handle_, &rank_);
  MPI_Comm_size(handle_, &size_);
}

void Communicator::sum(double *values, std::size_t n) const
{
  if (size_ > 1)
    MPI_Allreduce(MPI_IN_PLACE, values, static_cast<int>(n), MPI_DOUBLE, MPI_SUM, handle_);
}

double Communicator::sum(double value) const
{
  sum(&value, 1);
  return value;
}

double Communicator::max(double value) const
{
  if (size_ > 1)
    MPI_Allreduce(MPI_IN_PLACE, &value, 1, MPI_DOUBLE, MPI_MAX, handle_);
  return value;
}

std::vector<std::uint64_t> Communicator::gather(std::uint64_t value) const
{
  std::vector<std::uint64_t> values(size_, value);
  if (size_ > 1)
    MPI_Allgather(&value, 1, MPI_UINT64_T, values.data(), 1, MPI_UINT64_T, handle_);
  return values;
}

void Communicator::together(const std::function<void()> &work) const
{
  if (size_ == 1)
    return work();
  int failed = size_;
  bool bad_input = false;
  std::string message;
  try
  {
    work();
  }
  catch (const std::exception &error)
  {
    failed = rank_;
    bad_input = dynamic_cast<const InputError *>(&error) != nullptr;
    message = message_of(error);
  }
  failed = static_cast<int>(min(failed));
  if (failed == size_)
    return;
  std::array<int, 2> header = {static_cast<int>(message.size()), bad_input ? 1 : 0};
  MPI_Bcast(header.data(), 2, MPI_INT, failed, handle_);
  message.resize(header[0]);
  MPI_Bcast(message.data(), header[0], MPI_CHAR, failed, handle_);
  if (header[1] == 1)
    throw InputError(message);
  throw RunError(message);
}

void Communicator::on_first(const std::function<void()> &work) const
{
  together(rank_ == 0 ? work : [] {});
}

double root_of_sum(const Communicator &ranks, long double square)
{
  const auto root = static_cast<double>(std::sqrt(square));
  const double largest = ranks.max(root);
  if (largest == 0 || std::isinf(largest))
    return largest;
  return largest * std::sqrt(ranks.sum((root / largest) * (root / largest)));
}

std::string message_of(const std::exception &error)
{
  return dynamic_cast<const std::bad_alloc *>(&error) != nullptr ? "Out of memory." : error.what();
}
} // namespace tgm
