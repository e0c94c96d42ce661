#pragma once

#include <tgm/detail/export.h>
#include <tgm/detail/transport.h>

#include <cstdint>
#include <functional>
#include <memory>
#include <string>

namespace tgm
{
// The processes that share a computation. The default is this process alone, which needs no
// MPI. Every operation but shift() is collective.
class TGM_EXPORT Communicator
{
public:
  using Counts = detail::Transport::Counts;

  // In shift(), the partner of a rank that only sends or only receives.
  static constexpr int nobody = -1;

  Communicator() = default;
  // Null is this process alone, too.
  explicit Communicator(std::shared_ptr<const detail::Transport> transport);

  int rank() const { return rank_; }
  int size() const { return size_; }

  void sum(double *values, std::size_t n) const;
  double sum(double value) const;
  double max(double value) const;
  double min(double value) const { return -max(-value); }
  bool any(bool value) const { return max(value ? 1 : 0) > 0; }

  // Each rank's value, in their order.
  std::vector<std::uint64_t> gather(std::uint64_t value) const;

  // Among several ranks, as detail::Transport has them.
  void all_to_all(std::size_t item_bytes, const void *sent, const Counts &n_sent, void *received,
                  const Counts &n_received) const;
  void shift(std::size_t n, const double *sent, int to, double *received, int from) const;

  // Runs work that does not communicate. If it throws on any rank, all throw the first such rank's
  // message, as an InputError if it was one and else as a RunError.
  void together(const std::function<void()> &work) const;
  // together(), where only rank 0 has work to do.
  void on_first(const std::function<void()> &work) const;

private:
  std::shared_ptr<const detail::Transport> transport;
  int rank_ = 0;
  int size_ = 1;
};

// The square root of the sum of the ranks' squares, which may lie past the range of a double.
TGM_EXPORT double root_of_sum(const Communicator &ranks, long double square);

// What to tell a user.
TGM_EXPORT std::string message_of(const std::exception &error);
} // namespace tgm
