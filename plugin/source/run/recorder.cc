#include "run/recorder.h"

#include "record/columns.h"
#include "record/formats.h"
#include "record/whole_file.h"
#include "run/time_loop.h"

namespace tgm
{
namespace
{
// The lists of snapshots are written whole. So that they stay a bounded share of the output, they
// wait for this growth, or until other files have taken some times their own size.
constexpr double growth_to_publish = 1.2;
constexpr std::size_t bytes_to_publish_per_snapshot = 4000;
} // namespace

Recorder::Recorder(const Simulation &simulation, const OutputOptions &output,
                   Controller &controller, Summary &summary, std::vector<Column> &columns,
                   bool resumed)
  : simulation(simulation), output(output), controller(controller), summary(summary),
    columns(columns), resumed(resumed), watches_steps(output.any_watches(Observer::Watches::steps)),
    looks_ahead(watches_steps || output.any_watches(Observer::Watches::own_times)),
    output_seconds(summary.timings["output"]),
    snapshots(simulation.problem, output.interval, output.times),
    checkpoint(simulation, output, controller), n_synced(summary.snapshots.size())
{
  const Problem &problem = simulation.problem;
  // The state is there twice: at the points, and as the integrator holds it. A shot adds its sums.
  const auto &shot = simulation.tgm_options.shot;
  const double n_arrays = 2. * problem.fields.n_components() + (shot ? shot->n_arrays() : 0);
  simulation.host.wall_time.expect_checkpoint(n_arrays *
                                              (problem.complex ? sizeof(Complex) : sizeof(double)) *
                                              static_cast<double>(problem.points_of({}).total));
  if (!summary.snapshots.empty())
    snapshots.skip_through(summary.snapshots.back().time);
  if (output.checkpoint_interval > 0)
    checkpoints.emplace(problem, output.checkpoint_interval).skip_through(map().time());
}

void Recorder::run()
try
{
  if (!resumed)
    after_step(0);
  run_time_loop(controller, simulation, simulation.method.name,
                {!watches_steps, [this](double stop) { before_step(stop); },
                 [this](double reached) { on_the_way(reached); },
                 [this](std::uint64_t n_steps) { after_step(n_steps); }, [this] { at_end(); }});
}
catch (const Interruption &)
{
  if (const std::string lack = lack_of_checkpoints(output); !lack.empty())
    throw Interruption(simulation.host, " It leaves no checkpoint. " + lack);
  write_checkpoint(true);
  throw Interruption(simulation.host,
                     " To go on from its checkpoint, run again with --set Checkpoint/Resume=true.");
}

void Recorder::at_end()
{
  summary.timings["stepping"] = since_start.seconds() - output_seconds;
  const std::size_t n_before = summary.snapshots.size();
  record_until(map().time());
  if (controller.has_stopped())
  {
    summary.stopped_at = map().time();
    if (output.has_snapshots &&
        (summary.snapshots.empty() || summary.snapshots.back().time < map().time()))
      take_snapshot({map().time(), map().time()});
  }
  const Tally tally(output_seconds);
  if (summary.snapshots.size() == n_before && (output.plots || !simulation.exact_solution.empty()))
    read_columns(map(), simulation, map().time(), columns);
  if (has_begun_last_checkpoint)
    commit_checkpoint();
  for (const auto &observer : output.observers)
    observer->conclude();
}

void Recorder::record_until(double stop)
{
  if (looks_ahead)
  {
    // A series gives the probes as it takes the step, which is then done.
    double stepping_seconds = 0;
    const bool takes_step = output.probe_interval > 0 && simulation.equation.needs_series();
    const Tally tally(takes_step ? stepping_seconds : output_seconds);
    for (const auto &observer : output.observers)
      observer->look_ahead(map(), stop);
  }
  while (const auto moment =
           output.has_snapshots ? snapshots.next(map().time(), stop) : std::nullopt)
  {
    take_snapshot(*moment);
    // Where all steps are merged into one, the snapshots are the whole work.
    if (map().time() < stop)
    {
      checkpoint_if_due(moment->time);
      if (simulation.run.communicator.any(simulation.host.must_stop()))
        throw Interruption(simulation.host);
    }
  }
}

void Recorder::on_the_way(double reached)
{
  record_until(reached);
  checkpoint_if_due(reached);
}

// The end time shapes the last step, so a run that is extended goes on from before that step.
void Recorder::before_step(double stop)
{
  record_until(stop);
  if (stop == simulation.problem.end_time && (checkpoints || resumed))
  {
    const Tally tally(output_seconds);
    checkpoint.begin(summary.steps, true);
    has_begun_last_checkpoint = true;
  }
}

void Recorder::after_step(std::uint64_t n_steps)
{
  summary.steps += n_steps;
  if (watches_steps)
  {
    const Tally tally(output_seconds);
    for (const auto &observer : output.observers)
      observer->step(map());
  }
  if (!has_begun_last_checkpoint)
    checkpoint_if_due(map().time());
}

void Recorder::take_snapshot(const Schedule::Moment &moment)
{
  const Tally tally(output_seconds);
  read_columns(map(), simulation, moment.read_time, columns);
  const std::size_t index = summary.snapshots.size();
  const Snapshot snapshot{moment.time, snapshot_stem(index), columns, &map(), moment.read_time};
  SnapshotRecord record{moment.time, {}};
  for (const auto &observer : output.observers)
    for (std::string &file : observer->snapshot(snapshot))
      record.files.push_back(std::move(file));
  summary.snapshots.push_back(record);
  publish_if_due();
}

void Recorder::publish_if_due()
{
  const Communicator &ranks = simulation.run.communicator;
  const std::size_t n_snapshots = summary.snapshots.size();
  if (ranks.rank() == 0)
    for (const std::string &file : summary.snapshots.back().files)
      unpublished_bytes += size_on_disk(output.directory / file);
  if (!ranks.any(double(n_snapshots) >= growth_to_publish * double(n_published) ||
                 unpublished_bytes >= bytes_to_publish_per_snapshot * n_snapshots))
    return;
  publish(simulation, output, summary);
  n_published = n_snapshots;
  unpublished_bytes = 0;
}

void Recorder::checkpoint_if_due(double time)
{
  if (checkpoints && checkpoints->skip_through(time))
    write_checkpoint(false);
}

void Recorder::write_checkpoint(bool is_last)
{
  const Tally tally(output_seconds);
  const Stopwatch stopwatch;
  has_begun_last_checkpoint = false;
  checkpoint.begin(summary.steps, is_last);
  commit_checkpoint();
  simulation.host.wall_time.note_checkpoint(stopwatch.seconds());
}

// A resumed run relies on the snapshots that its checkpoint lists.
void Recorder::commit_checkpoint()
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
      output.sink->take_summary(summary);
      for (const auto &observer : output.observers)
        observer->publish(summary.snapshots);
    });
}
} // namespace tgm
