#include "base/limits.h"

#include "base/parallel.h"

#include <sys/resource.h>

#include <cmath>
#include <filesystem>
#include <fstream>

namespace tgm
{
namespace
{
namespace fs = std::filesystem;

// A file may be missing, or say "max" or -1.
double limit_in(std::istream &&file)
{
  double limit = 0;
  return file >> limit && limit > 0 ? limit : HUGE_VAL;
}

// From a file of lines such as "VmSize: 12 kB".
double bytes_listed(const char *path, const std::string &label, double otherwise)
{
  std::ifstream file(path);
  for (std::string word; file >> word;)
    if (double kilobytes = 0; word == label && file >> kilobytes)
      return 1024 * kilobytes;
  return otherwise;
}

// The folders of this process's control groups and all that enclose them, in either version.
std::vector<fs::path> control_groups(const std::string &controller)
{
  std::vector<fs::path> groups;
  std::ifstream file("/proc/self/cgroup");
  for (std::string id, list, path;
       std::getline(std::getline(std::getline(file, id, ':'), list, ':'), path);)
    if (list.empty() || ("," + list + ",").find("," + controller + ",") != std::string::npos)
    {
      groups.push_back(fs::path("/sys/fs/cgroup") / (list.empty() ? "" : controller));
      for (const fs::path &name : fs::path(path).relative_path())
        groups.push_back(groups.back() / name);
    }
  return groups;
}

// A group's limit is shared by the ranks in it.
double least_share(const std::string &controller, const Communicator &neighbours,
                   const std::function<double(const fs::path &)> &limit_of)
{
  std::vector<fs::path> groups = control_groups(controller);
  groups.resize(static_cast<std::size_t>(neighbours.max(static_cast<double>(groups.size()))));
  double least = HUGE_VAL;
  for (const fs::path &group : groups)
  {
    const std::vector<std::uint64_t> ids = neighbours.gather(hash_value(group));
    const auto n_members =
      static_cast<double>(std::count(ids.begin(), ids.end(), hash_value(group)));
    if (!group.empty())
      least = std::min(least, limit_of(group) / n_members);
  }
  return least;
}

double memory_limit_of(const fs::path &group)
{
  return std::min(limit_in(std::ifstream(group / "memory.max")),
                  limit_in(std::ifstream(group / "memory.limit_in_bytes")));
}

// In cores.
double quota_of(const fs::path &group)
{
  if (double quota = 0, period = 0; std::ifstream(group / "cpu.max") >> quota >> period)
    return quota / period;
  const double quota = limit_in(std::ifstream(group / "cpu.cfs_quota_us"));
  const double period = limit_in(std::ifstream(group / "cpu.cfs_period_us"));
  return std::isfinite(period) ? quota / period : HUGE_VAL;
}

// A launcher may have bound each rank to cores of its own, or let them all share.
std::size_t count_rivals(const Communicator &neighbours)
{
  std::vector<std::uint64_t> mask = core_mask();
  mask.resize(static_cast<std::size_t>(neighbours.max(static_cast<double>(mask.size()))));
  std::vector<bool> shares_a_core(neighbours.size());
  for (const std::uint64_t word : mask)
  {
    const std::vector<std::uint64_t> words = neighbours.gather(word);
    for (std::size_t rank = 0; rank < words.size(); ++rank)
      if ((words[rank] & word) != 0)
        shares_a_core[rank] = true;
  }
  return std::count(shares_a_core.begin(), shares_a_core.end(), true);
}
} // namespace

double memory_share(const Communicator &neighbours)
{
  double bytes =
    std::min(bytes_listed("/proc/meminfo", "MemAvailable:", physical_memory()) / neighbours.size(),
             least_share("memory", neighbours, memory_limit_of));
  for (const auto &[resource, used] : {std::pair(RLIMIT_AS, "VmSize:"), {RLIMIT_DATA, "VmData:"}})
    if (rlimit limit{}; getrlimit(resource, &limit) == 0 && limit.rlim_cur != RLIM_INFINITY)
      bytes = std::min(bytes, static_cast<double>(limit.rlim_cur) -
                                bytes_listed("/proc/self/status", used, 0));
  return std::max(bytes, 0.);
}

unsigned core_share(const Communicator &neighbours)
{
  const std::size_t n_cores = available_cores() / count_rivals(neighbours);
  const double quota = least_share("cpu", neighbours, quota_of);
  return std::max(1U, static_cast<unsigned>(std::min<double>(n_cores, quota)));
}
} // namespace tgm
