#include "cli/launcher.h"

#include "base/text.h"

#include <tgm/exceptions.h>

#include <cstdlib>
#include <optional>

namespace tgm
{
namespace
{
std::string text_of(const char *variable)
{
  const char *value = std::getenv(variable);
  return value != nullptr ? value : "";
}

// Launchers start each other, so the variables of the innermost come first.
std::optional<long> first_of(std::initializer_list<const char *> variables)
{
  for (const char *variable : variables)
    if (const std::string value = text_of(variable); !value.empty())
      return std::strtol(value.c_str(), nullptr, 10);
  return {};
}
} // namespace

Launcher find_launcher()
{
  const std::string setting = text_of("TGM_MPI");
  if (fold(setting) == "off")
    return {};
  const bool is_forced = fold(setting) == "on";
  if (!setting.empty() && !is_forced)
    throw InputError("TGM_MPI is " + quote(setting) + ". Set it to 'on' or 'off', or unset it.");
  std::optional<long> n_tasks =
    first_of({"OMPI_COMM_WORLD_SIZE", "PMI_SIZE", "MV2_COMM_WORLD_SIZE"});
  const std::optional<long> rank =
    first_of({"OMPI_COMM_WORLD_RANK", "PMIX_RANK", "PMI_RANK", "MV2_COMM_WORLD_RANK", "PMI_ID"});
  if (!n_tasks && (!first_of({"PMIX_RANK"}) || text_of("PMIX_NAMESPACE").rfind("slurm", 0) == 0))
    n_tasks = first_of({"SLURM_STEP_NUM_TASKS"});
  // MPI starts only once in a task, so a lone task leaves it to other programs.
  if (n_tasks == 1 && !is_forced)
    return {};
  return {n_tasks > 1 || rank > 0,
          is_forced || rank || first_of({"OMPI_COMM_WORLD_SIZE", "PMI_PORT"}),
          rank.value_or(0) == 0};
}
} // namespace tgm
