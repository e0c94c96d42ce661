#pragma once

#include "driver/output/observer.h"

#include <filesystem>
#include <map>

namespace tgm
{
struct Summary
{
  std::string status = "running"; // then "finished", "failed" or "interrupted"
  std::string failure;
  std::string integrator;
  std::string source_rule;
  std::uint64_t steps = 0;
  std::map<std::string, double> timings; // in seconds
  std::map<std::string, double> errors;  // per field
  std::vector<SnapshotRecord> snapshots;
};

void write_summary(const std::filesystem::path &directory, const Summary &summary);
} // namespace tgm
