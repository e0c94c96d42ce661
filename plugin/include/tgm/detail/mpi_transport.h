#pragma once

// Not part of TGM's interface: the transport over MPI. It is compiled with the program's own MPI.

#include <tgm/detail/transport.h>
#include <tgm/exceptions.h>

#include <mpi.h>

#include <limits>

namespace tgm::detail
{
class MpiTransport : public Transport
{
public:
  // The communicator stays the caller's.
  explicit MpiTransport(MPI_Comm communicator) : communicator(communicator)
  {
    MPI_Comm_rank(communicator, &own_rank);
    MPI_Comm_size(communicator, &n_ranks);
  }

  int rank() const override { return own_rank; }
  int size() const override { return n_ranks; }

  void reduce(Reduction reduction, double *values, std::size_t n) const override
  {
    MPI_Allreduce(MPI_IN_PLACE, values, count(n), MPI_DOUBLE,
                  reduction == Reduction::sum ? MPI_SUM : MPI_MAX, communicator);
  }

  void broadcast(void *data, std::size_t bytes, int root) const override
  {
    MPI_Bcast(data, count(bytes), MPI_BYTE, root, communicator);
  }

  void gather(const void *own, std::size_t bytes, void *all) const override
  {
    MPI_Allgather(own, count(bytes), MPI_BYTE, all, count(bytes), MPI_BYTE, communicator);
  }

  void all_to_all(std::size_t item_bytes, const void *sent, const Counts &n_sent, void *received,
                  const Counts &n_received) const override
  {
    const Parts out(n_sent);
    const Parts in(n_received);
    MPI_Datatype item = MPI_DATATYPE_NULL;
    MPI_Type_contiguous(count(item_bytes), MPI_BYTE, &item);
    MPI_Type_commit(&item);
    MPI_Alltoallv(sent, out.sizes.data(), out.starts.data(), item, received, in.sizes.data(),
                  in.starts.data(), item, communicator);
    MPI_Type_free(&item);
  }

  void shift(std::size_t n, const double *sent, int to, double *received, int from) const override
  {
    const auto partner = [](int rank) { return rank < 0 ? MPI_PROC_NULL : rank; };
    MPI_Sendrecv(sent, count(n), MPI_DOUBLE, partner(to), 0, received, count(n), MPI_DOUBLE,
                 partner(from), 0, communicator, MPI_STATUS_IGNORE);
  }

private:
  static int count(std::size_t n)
  {
    if (n > static_cast<std::size_t>(std::numeric_limits<int>::max()))
      throw RunError("A message has more than 2^31 items, which MPI cannot count. Use more ranks.");
    return static_cast<int>(n);
  }

  struct Parts
  {
    explicit Parts(const Counts &counts)
    {
      std::size_t start = 0;
      for (const std::size_t n : counts)
      {
        sizes.push_back(count(n));
        starts.push_back(count(start));
        start += n;
      }
    }

    std::vector<int> sizes, starts;
  };

  MPI_Comm communicator;
  int own_rank = 0;
  int n_ranks = 1;
};
} // namespace tgm::detail
