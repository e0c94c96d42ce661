#include "measure.h"

#include <malloc.h>

#include <algorithm>
#include <cstdio>
#include <ctime>
#include <fstream>
#include <stdexcept>

namespace tgm::benchmark
{
namespace
{
double now(Clock clock)
{
  timespec time{};
  clock_gettime(clock == Clock::wall ? CLOCK_MONOTONIC : CLOCK_THREAD_CPUTIME_ID, &time);
  return static_cast<double>(time.tv_sec) + 1e-9 * static_cast<double>(time.tv_nsec);
}

double status_bytes(const std::string &key)
{
  std::ifstream status("/proc/self/status");
  for (std::string line; std::getline(status, line);)
    if (line.rfind(key, 0) == 0)
      return 1024 * std::stod(line.substr(key.size()));
  throw std::runtime_error("/proc/self/status has no " + key);
}
} // namespace

double seconds_for(const Work &work, Clock clock)
{
  const double start = now(clock);
  work();
  return now(clock) - start;
}

double median(std::vector<double> samples)
{
  std::sort(samples.begin(), samples.end());
  return samples[samples.size() / 2];
}

std::vector<double> race(unsigned turns, unsigned calls, const std::vector<Work> &contenders,
                         Clock clock)
{
  std::vector<std::vector<double>> times(contenders.size());
  for (unsigned turn = 0; turn < turns; ++turn)
    for (std::size_t c = 0; c < contenders.size(); ++c)
    {
      const auto run = [&]
      {
        for (unsigned call = 0; call < calls; ++call)
          contenders[c]();
      };
      if (turn == 0 || calls > 1)
        contenders[c]();
      times[c].push_back(seconds_for(run, clock) / calls);
    }
  std::vector<double> medians(times.size());
  std::transform(times.begin(), times.end(), medians.begin(), median);
  return medians;
}

double peak_bytes_for(const Work &work)
{
  malloc_trim(0);
  std::ofstream("/proc/self/clear_refs") << "5"; // resets the peak
  const double before = status_bytes("VmRSS:");
  const double code_before = status_bytes("RssFile:");
  work();
  return status_bytes("VmHWM:") - before - (status_bytes("RssFile:") - code_before);
}

void report(const std::string &name, double value)
{
  std::printf("%-28s %.5g\n", name.c_str(), value);
  std::fflush(stdout);
}
} // namespace tgm::benchmark
