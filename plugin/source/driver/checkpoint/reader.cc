#include "driver/checkpoint/checkpoint.h"
#include "driver/checkpoint/format.h"
#include "driver/checkpoint/identity.h"
#include "driver/system/hdf5.h"

#include <nlohmann/json.hpp>

namespace tgm
{
namespace
{
namespace format = checkpoint_format;

// A sealed checkpoint, which each rank reads by itself.
class CheckpointFile
{
public:
  CheckpointFile(const std::filesystem::path &path, const Simulation &simulation)
    : path(path), parameters(simulation.parameters), stream(path, std::ios::binary)
  {
    if (!is_sealed(path, simulation.run.communicator))
      refuse("is damaged, or not of format version 1: its checksum does not match");
    file = open_hdf5_file(path);
    int version = 0;
    H5Aread(*Hdf5Handle(H5Aopen(*file, "format_version", H5P_DEFAULT)), H5T_NATIVE_INT, &version);
    if (version != format::version)
      refuse("has format version " + std::to_string(version) + ", which needs a later tgm");
  }

  [[noreturn]] void refuse(const std::string &cause) const
  {
    parameters.refuse("Checkpoint/Resume",
                      "The checkpoint " + quote(path.string()) + " " + cause +
                        ". It is left as it is; move it away to start afresh.");
  }

  // In bytes. 0 if it is missing.
  std::size_t size(const std::string &dataset) const { return H5Dget_storage_size(*open(dataset)); }

  void read(const std::string &dataset, std::size_t offset, void *data, std::size_t bytes)
  {
    if (bytes > 0 &&
        (offset + bytes > size(dataset) ||
         !stream.seekg(static_cast<std::streamoff>(H5Dget_offset(*open(dataset)) + offset))
            .read(static_cast<char *>(data), static_cast<std::streamsize>(bytes))))
      refuse("is damaged: " + quote(dataset) + " cannot be read");
  }

  std::string text(const std::string &dataset)
  {
    std::string bytes(size(dataset), 0);
    read(dataset, 0, bytes.data(), bytes.size());
    return bytes;
  }

  std::vector<std::string> datasets_in(const char *group) const
  {
    return dataset_names(*Hdf5Handle(H5Gopen2(*file, group, H5P_DEFAULT)));
  }

private:
  Hdf5Handle open(const std::string &dataset) const
  {
    return Hdf5Handle(H5Dopen2(*file, dataset.c_str(), H5P_DEFAULT));
  }

  std::filesystem::path path;
  const Parameters &parameters;
  std::ifstream stream;
  Hdf5Handle file;
};

// Past the end of its range it gives empty arrays.
class Loader : public Archive
{
public:
  Loader(CheckpointFile &file, std::size_t begin, std::size_t end) : file(file), at(begin), end(end)
  {
  }

private:
  void transfer(std::size_t /*bytes*/, const std::function<void *(std::size_t)> &place) override
  {
    std::uint64_t length = 0;
    if (at + sizeof length <= end)
      file.read(format::internals_dataset, std::exchange(at, at + sizeof length), &length,
                sizeof length);
    length = std::min(length, end - at);
    file.read(format::internals_dataset, std::exchange(at, at + length), place(length), length);
  }

  CheckpointFile &file;
  std::size_t at, end;
};

// The values on the grid are the state. The internals only add its last bits, and are used if
// they give those values again: a later end time, say, can change what they mean.
void restore_state(CheckpointFile &file, const nlohmann::json &record, double time,
                   const Simulation &simulation, const Integrator::Whole &whole)
{
  Integrator &integrator = whole.integrator;
  const Problem &problem = whole.problem;
  const Communicator &ranks = simulation.run.communicator;
  const Slab slab(problem.grid, ranks);
  const std::size_t width = problem.complex ? 2 : 1;
  // The keys are the same, but a file of Data that gave the initial values may have changed.
  if (problem.fields.n_components() > 0 &&
      file.size(format::state_dataset(0)) != problem.grid.size() * width * sizeof(double))
    file.refuse(problem.complex ? "holds real fields, but Data now make them complex"
                                : "holds complex fields, but Data now make them real");
  const auto read_stored = [&](unsigned component, Array<double> &values)
  {
    values.resize(slab.size() * width);
    file.read(format::state_dataset(component), slab.first_point() * width * sizeof(double),
              values.data(), values.size() * sizeof(double));
  };
  integrator.restart(time, read_stored);

  const nlohmann::json &internals = record.at("internals");
  const auto offsets = internals.at("offsets").get<std::vector<std::size_t>>();
  if (internals.at("version") != TGM_VERSION ||
      internals.at("integrator") != simulation.method.name || offsets.size() != ranks.size() + 1U)
    return;
  Loader loader(file, offsets[ranks.rank()], offsets[ranks.rank() + 1]);
  integrator.exchange(loader);
  bool agrees = true;
  for (unsigned c = 0; c < problem.fields.n_components(); ++c)
  {
    Array<double> stored;
    Array<double> held;
    read_stored(c, stored);
    integrator.read(time, c, held);
    double largest = 0;
    for (const double value : stored)
      largest = std::max(largest, std::abs(value));
    const double rounding = 1e-14 * ranks.max(largest);
    for (std::size_t k = 0; k < stored.size(); ++k)
      agrees = agrees && std::abs(held[k] - stored[k]) <= rounding;
  }
  if (ranks.any(!agrees))
    integrator.restart(time, read_stored);
}

// Stands for an observer that this run has turned off, and hands what it saved on to later runs.
class AbsentObserver : public Observer
{
public:
  explicit AbsentObserver(std::string name) : name_(std::move(name)) {}

  Watches watches() const override { return Watches::nothing; }
  std::string name() const override { return name_; }
  void restore(const std::string &saved) override { kept = saved; }
  std::string save() override { return kept; }

private:
  std::string name_, kept;
};

void restore_observers(CheckpointFile &file, const Slab &slab,
                       std::vector<std::unique_ptr<Observer>> &observers)
{
  for (const std::string &name : file.datasets_in(format::observers_group))
  {
    const auto found = std::find_if(observers.begin(), observers.end(),
                                    [&](const auto &observer) { return observer->name() == name; });
    Observer &observer = found != observers.end()
                           ? **found
                           : *observers.emplace_back(std::make_unique<AbsentObserver>(name));
    // An observer that was turned off since has lost its values on the grid, and starts anew.
    const std::vector<Array<double> *> arrays = observer.grid_values();
    if (!arrays.empty() && file.size(format::gathered_dataset(name, 0)) == 0)
      continue;
    for (std::size_t k = 0; k < arrays.size(); ++k)
      file.read(format::gathered_dataset(name, k), slab.first_point() * sizeof(double),
                arrays[k]->data(), arrays[k]->size() * sizeof(double));
    observer.restore(file.text(format::observer_dataset(name)));
  }
}

// A file that has been moved away is no longer listed.
std::vector<SnapshotRecord> snapshots_of(const nlohmann::json &record,
                                         const std::filesystem::path &directory)
{
  std::vector<SnapshotRecord> snapshots;
  for (const nlohmann::json &entry : record.at("snapshots"))
  {
    snapshots.push_back({entry.at("time"), {}});
    for (const std::string &name : entry.at("files").get<std::vector<std::string>>())
      if (std::error_code ignored; std::filesystem::exists(directory / name, ignored))
        snapshots.back().files.push_back(name);
  }
  return snapshots;
}

// Returns the time to go on from, and drops the snapshots that must be taken again.
double settle_progress(const nlohmann::json &record, const Simulation &simulation,
                       const std::filesystem::path &path, std::vector<SnapshotRecord> &snapshots)
{
  const TimeGrid steps(simulation.problem, simulation.run.time_step);
  const double end = simulation.problem.end_time;
  const double time = record.at("time");
  const double reached = snapshots.empty() ? time : std::max(time, snapshots.back().time);
  if (end < reached - steps.rounding())
    simulation.parameters.refuse("Time stepping/End time",
                                 exact_text(end) + " lies before t = " + exact_text(reached) +
                                   ", which the checkpoint " + quote(path.string()) +
                                   " has reached.");
  if (record.at("stepping") == stepping_of(simulation))
    return time;
  // The final snapshot must show what this run computes.
  while (reached >= end - steps.rounding() && !snapshots.empty() &&
         snapshots.back().time > time + steps.rounding())
    snapshots.pop_back();
  const double on_step = steps.time(steps.last_by(time + steps.rounding()));
  return std::max(time, on_step);
}
} // namespace

bool resume(const Simulation &simulation, OutputOptions &output, Controller &controller,
            Summary &summary)
{
  Integrator &integrator = controller.integrator();
  const std::filesystem::path path = format::path_in(output.directory);
  if (std::error_code ignored;
      !simulation.run.communicator.any(std::filesystem::exists(path, ignored)))
    return false;
  CheckpointFile file(path, simulation);
  try
  {
    const nlohmann::json record = nlohmann::json::parse(file.text(format::record_dataset));
    require_same(record.at("identity").get<Identity>(), simulation, path.string());
    summary.steps = record.at("steps");
    summary.snapshots = snapshots_of(record, output.directory);
    restore_state(file, record, settle_progress(record, simulation, path, summary.snapshots),
                  simulation, integrator.whole(simulation.problem));
    for (const auto &[name, value] : integrator.numbers())
      *value = record.at("numbers").value(name, *value);
    if (controller.accuracy() != nullptr)
      controller.accuracy()->restore(record.value("error_samples", std::vector<double>()));
  }
  catch (const nlohmann::json::exception &)
  {
    file.refuse("is damaged: its record cannot be read");
  }
  restore_observers(file, Slab(simulation.problem.grid, simulation.run.communicator),
                    output.observers);
  return true;
}
} // namespace tgm
