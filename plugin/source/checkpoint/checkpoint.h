#pragma once

#include "record/options.h"
#include "record/summary.h"

// All of this is collective.
namespace tgm
{
// Writes a run's checkpoints. Throws RunError, and then the last one stays.
class CheckpointWriter
{
public:
  CheckpointWriter(const Simulation &simulation, const OutputOptions &output,
                   Controller &controller);
  ~CheckpointWriter();

  // A checkpoint holds the state as it is at begin(), and the snapshots as they are at commit().
  // One that is begun replaces any that was not committed. A run's last needs no other file.
  void begin(std::uint64_t n_steps, bool is_last);
  void commit(const std::vector<SnapshotRecord> &snapshots);

private:
  class Implementation;
  std::unique_ptr<Implementation> implementation;
};

// What a run must know of the directory's checkpoint before it is set up.
struct CheckpointPreview
{
  // With these FFTW rounds as it did. Empty if they were made on another number of ranks.
  std::string plans;
  double time = -HUGE_VAL;
};
// It is empty if there is no checkpoint.
CheckpointPreview preview_checkpoint(const Simulation &simulation, const OutputOptions &output);

// Brings the integrator, the observers and the summary to where the directory's checkpoint is, and
// returns whether there is one. Throws InputError for one that is damaged or of another problem.
bool resume(const Simulation &simulation, OutputOptions &output, Controller &controller,
            Summary &summary);

// Renames the directory's checkpoint, if any, with a warning. It is not collective.
void set_checkpoint_aside(const std::filesystem::path &directory, Host &host);
} // namespace tgm
