#include "base/communicator.h"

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
} // namespace tgm
