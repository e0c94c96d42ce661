#pragma once

#include <chrono>

namespace tgm
{
class Stopwatch
{
public:
  double seconds() const
  {
    return std::chrono::duration<double>(std::chrono::steady_clock::now() - start).count();
  }

private:
  std::chrono::steady_clock::time_point start = std::chrono::steady_clock::now();
};

// Adds the seconds for which it lives to a total.
class Tally
{
public:
  explicit Tally(double &total) : total(total) {}
  Tally(const Tally &) = delete;
  Tally &operator=(const Tally &) = delete;
  ~Tally() { total += stopwatch.seconds(); }

private:
  double &total;
  Stopwatch stopwatch;
};
} // namespace tgm
