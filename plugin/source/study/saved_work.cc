#include "study/saved_work.h"

#include "record/whole_file.h"

#include <fstream>

namespace tgm
{
namespace
{
constexpr int work_format = 1;

// Files count by their contents, which identity_of() has.
const std::set<std::string> free_keys = {libraries_key,
                                         data_key,
                                         probes_key,
                                         directory_key,
                                         resume_key,
                                         wall_time_key,
                                         paths_key,
                                         "Threads",
                                         "Output/Plots",
                                         "Output/Animation",
                                         "Output/Logarithmic",
                                         "Checkpoint/Interval"};
} // namespace

Identity study_identity(const Parameters &parameters, const Simulation &simulation,
                        const OutputOptions &output)
{
  Identity identity = identity_of(simulation, output);
  for (const Parameters::Declaration &declaration : parameters.declarations())
    if (const std::string &key = declaration.key;
        free_keys.count(key) == 0 && parameters.text(key) != declaration.default_value)
    {
      std::string &words = identity[key];
      for (const Token &token : parameters.lexed(key).tokens())
        words += ' ' + token.text;
    }
  return identity;
}

void save_work(const std::filesystem::path &file, const Identity &identity, nlohmann::json work)
{
  std::string bytes;
  nlohmann::json::to_cbor(
    {{"format", work_format}, {"identity", identity}, {"work", std::move(work)}}, bytes);
  write_text_file(file, bytes);
}

nlohmann::json load_work(const std::filesystem::path &file, const Identity &identity)
try
{
  std::ifstream bytes(file, std::ios::binary);
  if (!bytes)
    return nullptr;
  nlohmann::json saved = nlohmann::json::from_cbor(bytes);
  if (saved.at("format") != work_format)
    throw InputError(quote(file.string()) + " was written by a later version of TGM.");
  const auto stored = saved.at("identity").get<Identity>();
  Identity differing;
  std::set_symmetric_difference(stored.begin(), stored.end(), identity.begin(), identity.end(),
                                std::inserter(differing, differing.end()));
  if (!differing.empty())
    throw InputError(differing.begin()->first + " has changed since " + quote(file.string()) +
                     " was written. Change it back, or use another Output/Directory.");
  return std::move(saved.at("work"));
}
catch (const nlohmann::json::exception &)
{
  throw InputError(quote(file.string()) + " is damaged. Remove it to have that work done again.");
}
} // namespace tgm
