#include "record/summary.h"

#include "record/whole_file.h"

#include <nlohmann/json.hpp>

#include <fstream>

namespace tgm
{
namespace
{
constexpr const char *parameters_name = "parameters.prm";
// Later versions must still know a file by this line.
constexpr const char *parameters_heading =
  "# Written by tgm. The next run in this directory replaces it.";

using Json = nlohmann::ordered_json;

std::string text_of(const Json &json, int indent)
{
  return json.dump(indent, ' ', false, Json::error_handler_t::replace) + "\n";
}

// A full disk has no room for a new file, but the old one has its blocks. Without indentation more
// fits into them, and the last snapshots are left out if need be.
void overwrite(const std::filesystem::path &path, Json json)
{
  constexpr std::size_t block = 4096;
  std::error_code absent;
  const std::size_t old_size = std::filesystem::file_size(path, absent);
  if (absent)
    return;
  const std::size_t room = (old_size + block - 1) / block * block;
  json.erase("warnings");
  Json &snapshots = json["snapshots"];
  for (std::size_t size = text_of(json, -1).size(); size > room && !snapshots.empty();)
  {
    size -= text_of(snapshots.back(), -1).size();
    snapshots.erase(snapshots.size() - 1);
  }
  std::string text = text_of(json, -1);
  text.resize(std::max(text.size(), old_size), ' ');
  std::ofstream(path, std::ios::in | std::ios::binary) << text;
}

Json json_of(const Summary &summary)
{
  Json json = {{"version", TGM_VERSION},           {"status", summary.status},
               {"integrator", summary.integrator}, {"source_rule", summary.source_rule},
               {"steps", summary.steps},           {"timings", summary.timings},
               {"errors", summary.errors},         {"snapshots", Json::array()}};
  if (!summary.estimated_errors.empty())
  {
    json["estimated_errors"] = summary.estimated_errors;
    json["estimated_output_errors"] = summary.estimated_output_errors;
  }
  if (summary.stopped_at)
    json["stopped_at"] = *summary.stopped_at;
  if (!summary.failure.empty())
    json["failure"] = summary.failure;
  for (const SnapshotRecord &snapshot : summary.snapshots)
    json["snapshots"].push_back({{"time", snapshot.time}, {"files", snapshot.files}});
  if (!summary.warnings.empty())
    json["warnings"] = summary.warnings;
  return json;
}
} // namespace

std::string summary_text(const Summary &summary)
{
  return text_of(json_of(summary), 2);
}

void write_summary(const std::filesystem::path &directory, const Summary &summary)
{
  const std::filesystem::path path = directory / "summary.json";
  try
  {
    write_text_file(path, summary_text(summary));
  }
  catch (const RunError &)
  {
    if (!summary.failure.empty())
      overwrite(path, json_of(summary));
    throw;
  }
}

void write_parameters(const std::filesystem::path &directory, const Parameters &parameters)
{
  write_text_file(directory / parameters_name, parameters_heading + ("\n" + prm_text(parameters)));
}

bool holds_foreign_parameters(const std::filesystem::path &directory)
{
  std::string heading;
  return std::getline(std::ifstream(directory / parameters_name), heading) &&
         trim(heading) != parameters_heading;
}
} // namespace tgm
