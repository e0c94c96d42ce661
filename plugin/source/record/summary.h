#pragma once

#include "case/parameters.h"
#include "record/observer.h"

#include <filesystem>

// The files that tell what ran: summary.json and parameters.prm.
namespace tgm
{
struct Summary
{
  std::string status = "running"; // then "finished", "failed" or "interrupted"
  std::string failure;
  std::string integrator;
  std::string source_rule;
  std::uint64_t steps = 0;
  std::optional<double> stopped_at;
  std::map<std::string, double> timings;          // in seconds
  std::map<std::string, double> errors;           // per field
  std::map<std::string, double> estimated_errors; // in "time" and "space"
  // By the kind of output, and then in "time" and "space".
  std::map<std::string, std::map<std::string, double>> estimated_output_errors;
  std::vector<SnapshotRecord> snapshots;
  std::vector<std::string> warnings;
};

// As summary.json has it.
std::string summary_text(const Summary &summary);

void write_summary(const std::filesystem::path &directory, const Summary &summary);

void write_parameters(const std::filesystem::path &directory, const Parameters &parameters);

// Whether write_parameters() would replace a file that it did not write.
bool holds_foreign_parameters(const std::filesystem::path &directory);
} // namespace tgm
