#pragma once

#include "driver/output/options.h"
#include "driver/output/summary.h"

// All of this is collective.
namespace tgm
{
// A checkpoint on its way to the disk. It holds the state as it is when this is made, and the
// snapshots as they are at commit(). Throws RunError, and then the last checkpoint stays.
class CheckpointWriter
{
public:
  CheckpointWriter(const Simulation &simulation, const OutputOptions &output,
                   Controller &controller, std::uint64_t n_steps);
  ~CheckpointWriter();

  void commit(const std::vector<SnapshotRecord> &snapshots);

private:
  class Implementation;
  std::unique_ptr<Implementation> implementation;
};

// Brings the integrator, the observers and the summary to where the directory's checkpoint is, and
// returns whether there is one. Throws InputError for one that is damaged or of another problem.
bool resume(const Simulation &simulation, OutputOptions &output, Controller &controller,
            Summary &summary);

// Renames the directory's checkpoint, if any, with a warning. It is not collective.
void set_checkpoint_aside(const std::filesystem::path &directory);
} // namespace tgm
