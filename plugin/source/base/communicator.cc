#include "base/communicator.h"

#include <tgm/exceptions.h>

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

void Communicator::broadcast(std::string &text, int root) const
{
  if (size_ == 1)
    return;
  int length = static_cast<int>(text.size());
  MPI_Bcast(&length, 1, MPI_INT, root, handle_);
  text.resize(length);
  MPI_Bcast(text.data(), length, MPI_CHAR, root, handle_);
}

void Communicator::share_failure(const std::function<void()> &work) const
{
  if (size_ == 1)
  {
    work();
    return;
  }
  std::string report;
  try
  {
    work();
  }
  catch (const InputError &error)
  {
    report = std::string("I") + error.what();
  }
  catch (const std::exception &error)
  {
    report = std::string("R") + error.what();
  }
  const auto first = static_cast<int>(min(report.empty() ? size_ : rank_));
  if (first == size_)
    return;
  broadcast(report, first);
  if (report[0] == 'I')
    throw InputError(report.substr(1));
  throw RunError(report.substr(1));
}
} // namespace tgm
