#include "driver/output/output.h"

#include <nlohmann/json.hpp>

namespace tgm
{
void write_summary(const std::filesystem::path &directory, const Summary &summary)
{
  using Json = nlohmann::ordered_json;
  Json json = {
    {"version", TGM_VERSION},           {"status", summary.failure.empty() ? "finished" : "failed"},
    {"integrator", summary.integrator}, {"source_rule", summary.source_rule},
    {"steps", summary.steps},           {"timings", summary.timings},
    {"errors", summary.errors},         {"snapshots", Json::array()}};
  if (!summary.failure.empty())
    json["failure"] = summary.failure;
  for (const Summary::Snapshot &snapshot : summary.snapshots)
    json["snapshots"].push_back({{"time", snapshot.time}, {"files", snapshot.files}});
  write_text_file(directory / "summary.json",
                  json.dump(2, ' ', false, Json::error_handler_t::replace) + "\n");
}
} // namespace tgm
