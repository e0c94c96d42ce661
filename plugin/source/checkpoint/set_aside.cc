#include "checkpoint/checkpoint.h"
#include "checkpoint/format.h"

namespace tgm
{
void set_checkpoint_aside(const std::filesystem::path &directory, Host &host)
{
  const std::filesystem::path path = checkpoint_format::path_in(directory);
  if (!std::filesystem::is_regular_file(path))
    return;
  std::filesystem::path backup = path;
  for (unsigned number = 1; std::filesystem::exists(backup); ++number)
    backup = directory / ("checkpoint-old-" + std::to_string(number) + ".h5");
  std::error_code error;
  // If the run is killed between the two, the next one picks the same name.
  if (std::filesystem::exists(checkpoint_format::history_of(path)))
    std::filesystem::rename(checkpoint_format::history_of(path),
                            checkpoint_format::history_of(backup), error);
  if (!error)
    std::filesystem::rename(path, backup, error);
  if (error)
    throw RunError("Cannot rename " + quote(path.string()) + ": " + error.message() + ".");
  host.warn(
    "This run starts afresh, since Checkpoint/Resume is false. The checkpoint of an earlier one "
    "is kept as " +
    quote(backup.string()) + ".");
}
} // namespace tgm
