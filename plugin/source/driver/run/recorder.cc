#include "driver/run/recorder.h"

#include "driver/output/columns.h"
#include "driver/output/whole_file.h"
#include "driver/run/time_loop.h"
#include "driver/system/process.h"
#include "driver/system/world.h"

namespace tgm
{
Recorder::Recorder(const Simulation &simulation, const OutputOptions &output,
                   Controller &controller, Summary &summary, std::vector<Column> &columns,
                   bool resumed)
  : simulation(simulation), output(output), controller(controller),
    integrator(controller.integrator()), summary(summary), columns(columns), resumed(resumed),
    takes_snapshots(output.any_watches(Observer::Watches::snapshots)),
    watches_steps(output.any_watches(Observer::Watches::steps)),
    looks_ahead(output.any_watches(Observer::Watches::own_times)),
    output_seconds(summary.timings["output"]),
    snapshots(simulation.problem, output.interval, output.times), n_synced(summary.snapshots.size())
{
  const Problem &problem = simulation.problem;
  if (!summary.snapshots.empty())
    snapshots.skip_through(summary.snapshots.back().time);
  if (output.checkpoint_interval > 0)
    checkpoints.emplace(problem, output.checkpoint_interval).skip_through(integrator.time());
}

void Recorder::run()
try
{
  if (!resumed)
    after_step(0);
  run_time_loop(controller, simulation.span, simulation.method.name,
                {!watches_steps, [this](double stop) { before_step(stop); },
                 [this](std::uint64_t n_steps) { after_step(n_steps); }, [this] { at_end(); }});
}
catch (const Interruption &)
{
  if (!lack_of_hdf5().empty())
    throw Interruption(" It leaves no checkpoint. " + lack_of_hdf5());
  write_checkpoint();
  throw Interruption(" To go on from its checkpoint, run again with --set Checkpoint/Resume=true.");
}

void Recorder::at_end()
{
  summary.timings["stepping"] = since_start.seconds() - output_seconds;
  const std::size_t n_before = summary.snapshots.size();
  record_until(simulation.span.end);
  const Tally tally(output_seconds);
  if (summary.snapshots.size() == n_before && (output.plots || !simulation.exact_solution.empty()))
    read_columns(integrator, simulation, integrator.time(), columns);
  if (last_checkpoint)
    commit(*last_checkpoint);
  for (const auto &observer : output.observers)
    observer->conclude();
}

void Recorder::record_until(double stop)
{
  if (looks_ahead)
  {
    // A series gives the probes as it takes the step, which is then done.
    double stepping_seconds = 0;
    const Problem &problem = simulation.problem;
    const bool takes_step =
      output.probe_interval > 0 && (problem.op.varies() || Layers::are_needed(problem.grid));
    const Tally tally(takes_step ? stepping_seconds : output_seconds);
    for (const auto &observer : output.observers)
      observer->look_ahead(integrator, stop);
  }
  while (const auto moment =
           takes_snapshots ? snapshots.next(integrator.time(), stop) : std::nullopt)
  {
    take_snapshot(*moment);
    // Where all steps are merged into one, the snapshots are the whole work.
    if (integrator.time() < stop)
    {
      checkpoint_if_due(moment->time);
      if (simulation.run.communicator.any(was_signalled()))
        throw Interruption();
    }
  }
}

// The end time shapes the last step, so a run that is extended goes on from before that step.
void Recorder::before_step(double stop)
{
  record_until(stop);
  if (stop == simulation.problem.end_time && (checkpoints || resumed))
  {
    const Tally tally(output_seconds);
    last_checkpoint.emplace(simulation, output, controller, summary.steps);
  }
}

void Recorder::after_step(std::uint64_t n_steps)
{
  summary.steps += n_steps;
  if (watches_steps)
  {
    const Tally tally(output_seconds);
    for (const auto &observer : output.observers)
      observer->step(integrator);
  }
  if (!last_checkpoint)
    checkpoint_if_due(integrator.time());
}

void Recorder::take_snapshot(const Schedule::Moment &moment)
{
  const Tally tally(output_seconds);
  read_columns(integrator, simulation, moment.read_time, columns);
  const std::size_t index = summary.snapshots.size();
  const Snapshot snapshot{moment.time, snapshot_stem(index), columns, &integrator,
                          moment.read_time};
  SnapshotRecord record{moment.time, {}};
  for (const auto &observer : output.observers)
    for (std::string &file : observer->snapshot(snapshot))
      record.files.push_back(std::move(file));
  summary.snapshots.push_back(record);
  // The lists grow, so a run of many snapshots does not write them for each.
  if (simulation.run.communicator.any(index < 100 || since_published.seconds() > 2))
  {
    publish(simulation, output, summary);
    since_published = {};
  }
}

void Recorder::checkpoint_if_due(double time)
{
  if (checkpoints && checkpoints->skip_through(time))
    write_checkpoint();
}

void Recorder::write_checkpoint()
{
  const Tally tally(output_seconds);
  CheckpointWriter checkpoint(simulation, output, controller, summary.steps);
  commit(checkpoint);
}

// A resumed run relies on the snapshots that its checkpoint lists.
void Recorder::commit(CheckpointWriter &checkpoint)
{
  simulation.run.communicator.on_first(
    [&]
    {
      for (; n_synced < summary.snapshots.size(); ++n_synced)
        for (const std::string &file : summary.snapshots[n_synced].files)
          sync_to_disk(output.directory / file);
    });
  checkpoint.commit(summary.snapshots);
}

void publish(const Simulation &simulation, const OutputOptions &output, const Summary &summary)
{
  simulation.run.communicator.on_first(
    [&]
    {
      write_summary(output.directory, summary);
      for (const auto &observer : output.observers)
        observer->publish(summary.snapshots);
    });
}
} // namespace tgm
