#pragma once

#include <functional>
#include <string>
#include <vector>

namespace tgm::benchmark
{
using Work = std::function<void()>;

// Processor time ignores what else the machine does, but suits work on one thread only.
enum class Clock
{
  processor,
  wall
};

double seconds_for(const Work &work, Clock clock = Clock::processor);

double median(std::vector<double> samples);

// The median seconds of one call of each contender. They take turns, so that noise falls on all
// alike. The first turn, and each of several calls, begins with an untimed call to fill the caches.
std::vector<double> race(unsigned turns, unsigned calls, const std::vector<Work> &contenders,
                         Clock clock = Clock::processor);

// How far the work raises the process's resident memory at its peak, program code apart.
double peak_bytes_for(const Work &work);

// Prints a line "name value".
void report(const std::string &name, double value);
} // namespace tgm::benchmark
