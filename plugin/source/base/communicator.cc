#include "base/communicator.h"

#include <tgm/exceptions.h>

#include <array>
#include <cassert>
#include <cmath>

namespace tgm
{
using Reduction = detail::Transport::Reduction;

Communicator::Communicator(std::shared_ptr<const detail::Transport> transport)
  : transport(std::move(transport)), rank_(this->transport ? this->transport->rank() : 0),
    size_(this->transport ? this->transport->size() : 1)
{
}

void Communicator::sum(double *values, std::size_t n) const
{
  if (size_ > 1)
    transport->reduce(Reduction::sum, values, n);
}

double Communicator::sum(double value) const
{
  sum(&value, 1);
  return value;
}

double Communicator::max(double value) const
{
  if (size_ > 1)
    transport->reduce(Reduction::max, &value, 1);
  return value;
}

std::vector<std::uint64_t> Communicator::gather(std::uint64_t value) const
{
  std::vector<std::uint64_t> values(size_, value);
  if (size_ > 1)
    transport->gather(&value, sizeof value, values.data());
  return values;
}

void Communicator::all_to_all(std::size_t item_bytes, const void *sent, const Counts &n_sent,
                              void *received, const Counts &n_received) const
{
  assert(size_ > 1);
  transport->all_to_all(item_bytes, sent, n_sent, received, n_received);
}

void Communicator::shift(std::size_t n, const double *sent, int to, double *received,
                         int from) const
{
  assert(size_ > 1);
  transport->shift(n, sent, to, received, from);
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
  transport->broadcast(header.data(), sizeof header, failed);
  message.resize(header[0]);
  transport->broadcast(message.data(), message.size(), failed);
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
