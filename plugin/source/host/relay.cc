#include "host/relay.h"

#include <algorithm>

namespace tgm
{
namespace
{
constexpr std::size_t block_bytes = 1 << 20;

std::size_t doubles_for(std::size_t bytes)
{
  return (bytes + sizeof(double) - 1) / sizeof(double);
}

void send(const Communicator &ranks, int to, std::string_view bytes)
{
  const auto length = static_cast<double>(bytes.size());
  std::vector<double> block(doubles_for(bytes.size()));
  std::vector<double> unused(block.size() + 1);
  std::copy(bytes.begin(), bytes.end(), reinterpret_cast<char *>(block.data()));
  ranks.shift(1, &length, to, unused.data(), Communicator::nobody);
  ranks.shift(block.size(), block.data(), to, unused.data(), Communicator::nobody);
}

std::string receive(const Communicator &ranks, int from)
{
  std::vector<double> unused(1);
  double length = 0;
  ranks.shift(1, unused.data(), Communicator::nobody, &length, from);
  const auto bytes = static_cast<std::size_t>(length);
  std::vector<double> block(doubles_for(bytes));
  unused.resize(block.size());
  ranks.shift(block.size(), unused.data(), Communicator::nobody, block.data(), from);
  return std::string(bytes_of(block.data(), block.size()).substr(0, bytes));
}

// No block is empty.
void pour_in_blocks(const ByteSource &source, const ByteSink &sink)
{
  std::string block;
  source(
    [&](std::string_view bytes)
    {
      while (block.size() + bytes.size() >= block_bytes)
      {
        const std::size_t n = block_bytes - block.size();
        sink(block.append(bytes.substr(0, n)));
        block.clear();
        bytes.remove_prefix(n);
      }
      block.append(bytes);
    });
  if (!block.empty())
    sink(block);
}

// A rank that fails must still finish the exchange, for which the others wait.
class DeferredFailure
{
public:
  void attempt(const std::function<void()> &work)
  try
  {
    if (!failure)
      work();
  }
  catch (const std::exception &)
  {
    failure = std::current_exception();
  }

  void raise(const Communicator &ranks) const
  {
    ranks.together(
      [&]
      {
        if (failure)
          std::rethrow_exception(failure);
      });
  }

private:
  std::exception_ptr failure;
};
} // namespace

void collect(const Communicator &ranks, const ByteSource &own,
             const std::function<void(int, const ByteSource &)> &take)
{
  DeferredFailure failure;
  if (ranks.rank() > 0)
  {
    // Unasked, the ranks' small blocks would all pile up on rank 0.
    receive(ranks, 0);
    failure.attempt(
      [&] { pour_in_blocks(own, [&](std::string_view block) { send(ranks, 0, block); }); });
    send(ranks, 0, {});
    return failure.raise(ranks);
  }
  failure.attempt([&] { take(0, [&](const ByteSink &sink) { pour_in_blocks(own, sink); }); });
  for (int rank = 1; rank < ranks.size(); ++rank)
  {
    send(ranks, rank, {});
    std::string block = receive(ranks, rank);
    const ByteSource rest = [&](const ByteSink &sink)
    {
      for (; !block.empty(); block = receive(ranks, rank))
        sink(block);
    };
    failure.attempt([&] { take(rank, rest); });
    rest([](std::string_view /*unwanted*/) {});
  }
  failure.raise(ranks);
}

void hand_out(const Communicator &ranks, std::size_t offset, void *data, std::size_t bytes,
              const std::function<void(std::size_t, char *, std::size_t)> &read)
{
  const std::vector<std::uint64_t> offsets = ranks.gather(offset);
  const std::vector<std::uint64_t> lengths = ranks.gather(bytes);
  DeferredFailure failure;
  for (std::size_t done = 0; ranks.rank() > 0 && done < bytes; done += block_bytes)
    receive(ranks, 0).copy(static_cast<char *>(data) + done, block_bytes);
  if (ranks.rank() == 0 && bytes > 0)
    failure.attempt([&] { read(offset, static_cast<char *>(data), bytes); });
  for (int rank = 1; ranks.rank() == 0 && rank < ranks.size(); ++rank)
    for (std::size_t done = 0; done < lengths[rank]; done += block_bytes)
    {
      std::string block(std::min<std::size_t>(block_bytes, lengths[rank] - done), 0);
      failure.attempt([&] { read(offsets[rank] + done, block.data(), block.size()); });
      send(ranks, rank, block);
    }
  failure.raise(ranks);
}

std::string from_first(const Communicator &ranks, const std::string &text)
{
  std::string copy(ranks.gather(text.size())[0], 0);
  hand_out(ranks, 0, copy.data(), copy.size(),
           [&](std::size_t offset, char *data, std::size_t n) { text.copy(data, n, offset); });
  return copy;
}
} // namespace tgm
