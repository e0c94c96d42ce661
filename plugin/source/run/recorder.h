#pragma once

#include "checkpoint/checkpoint.h"
#include "host/stopwatch.h"

namespace tgm
{
// Takes a run to the end time, and writes all that falls due on the way: snapshots,
// probes, checkpoints and the summary.
class Recorder
{
public:
  // The summary holds what an earlier run recorded. Each snapshot is read into `columns`.
  Recorder(const Simulation &simulation, const OutputOptions &output, Controller &controller,
           Summary &summary, std::vector<Column> &columns, bool resumed);

  // Throws RunError. After a signal, that is an Interruption, and a checkpoint is written first.
  void run();

private:
  FieldMap &map() const { return controller.trajectory().fields(); }
  void record_until(double stop);
  void on_the_way(double reached);
  void before_step(double stop);
  void after_step(std::uint64_t n_steps);
  void at_end();
  void take_snapshot(const Schedule::Moment &moment);
  void checkpoint_if_due(double time);
  void publish_if_due();
  void write_checkpoint(bool is_last);
  void commit_checkpoint();

  const Simulation &simulation;
  const OutputOptions &output;
  Controller &controller;
  Summary &summary;
  std::vector<Column> &columns;
  const bool resumed, watches_steps, looks_ahead;
  double &output_seconds; // of all that the solver itself does not need
  Schedule snapshots;
  std::optional<Schedule> checkpoints;
  CheckpointWriter checkpoint;
  bool has_begun_last_checkpoint = false;
  std::size_t n_synced; // snapshots
  // The snapshots that the lists had when they were last written, and the bytes of the later ones.
  std::size_t n_published = 0;
  std::size_t unpublished_bytes = 0;
  Stopwatch since_start;
};

// Brings summary.json and the other files that span a run up to date. It is collective.
void publish(const Simulation &simulation, const OutputOptions &output, const Summary &summary);
} // namespace tgm
