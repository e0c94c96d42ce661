#include "driver/output/summary.h"

#include "driver/output/whole_file.h"

#include <nlohmann/json.hpp>

namespace tgm
{
namespace
{
constexpr const char *parameters_name = "parameters.prm";
// Later versions must still know a file by this line.
constexpr const char *parameters_heading =
  "# Written by tgm. The next run in this directory replaces it.";
} // namespace

void write_summary(const std::filesystem::path &directory, const Summary &summary)
{
  using Json = nlohmann::ordered_json;
  Json json = {{"version", TGM_VERSION},           {"status", summary.status},
               {"integrator", summary.integrator}, {"source_rule", summary.source_rule},
               {"steps", summary.steps},           {"timings", summary.timings},
               {"errors", summary.errors},         {"snapshots", Json::array()}};
  if (!summary.estimated_errors.empty())
    json["estimated_errors"] = summary.estimated_errors;
  if (!summary.failure.empty())
    json["failure"] = summary.failure;
  for (const SnapshotRecord &snapshot : summary.snapshots)
    json["snapshots"].push_back({{"time", snapshot.time}, {"files", snapshot.files}});
  write_text_file(directory / "summary.json",
                  json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n");
}

void write_parameters(const std::filesystem::path &directory, const Parameters &parameters)
{
  write_text_file(directory / parameters_name, parameters_heading + ("\n" + parameters.to_prm()));
}

bool holds_foreign_parameters(const std::filesystem::path &directory)
{
  std::string heading;
  return std::getline(std::ifstream(directory / parameters_name), heading) &&
         trim(heading) != parameters_heading;
}
} // namespace tgm
