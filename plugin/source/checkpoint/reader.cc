#include "checkpoint/checkpoint.h"
#include "checkpoint/format.h"
#include "checkpoint/history.h"
#include "checkpoint/identity.h"
#include "checkpoint/stored_points.h"
#include "host/hdf5.h"
#include "host/relay.h"

#include <nlohmann/json.hpp>

#include <fstream>

namespace tgm
{
namespace
{
namespace format = checkpoint_format;

// A sealed checkpoint, which rank 0 reads for all. Everything is collective.
class CheckpointFile
{
public:
  CheckpointFile(const std::filesystem::path &path, const Simulation &simulation)
    : path(path), parameters(simulation.parameters), ranks(simulation.run.communicator)
  {
    ranks.on_first([&] { open_sealed(); });
  }

  [[noreturn]] void refuse(const std::string &cause) const
  {
    parameters.refuse(resume_key, "The checkpoint " + quote(path.string()) + " " + cause +
                                    ". It is left as it is; move it away to start afresh.");
  }

  // In bytes. 0 if it is missing.
  std::size_t size(const std::string &dataset) const
  {
    return ranks.gather(file ? place_of(dataset).bytes : 0)[0];
  }

  // Each rank asks for its own bytes.
  void read(const std::string &dataset, std::size_t offset, void *data, std::size_t bytes)
  {
    hand_out(ranks, offset, data, bytes,
             [&](std::size_t first, char *block, std::size_t n)
             {
               const Place place = place_of(dataset);
               if (first + n > place.bytes ||
                   !stream.seekg(static_cast<std::streamoff>(place.address + first))
                      .read(block, static_cast<std::streamsize>(n)))
                 refuse("is damaged: " + quote(dataset) + " cannot be read");
             });
  }

  // At this rank's points of the problem, each of `width` doubles.
  void read_values(const std::string &dataset, const Problem &problem, unsigned width,
                   Array<double> &values)
  {
    const auto reader = [&](const std::string &name)
    {
      return [this, name](std::size_t offset, void *data, std::size_t bytes)
      { read(name, offset, data, bytes); };
    };
    if (problem.mesh)
    {
      values = point_by_point(*problem.mesh, width, reader(format::cells_dataset), reader(dataset));
      return;
    }
    const PointShare points = problem.points_of(ranks);
    values.resize(points.size * width);
    read(dataset, points.first * width * sizeof(double), values.data(),
         values.size() * sizeof(double));
  }

  // This rank's bytes, where the offsets tell each rank's start and the last one's end.
  std::string own_part(const std::string &dataset, const std::vector<std::size_t> &offsets)
  {
    std::string bytes(offsets[ranks.rank() + 1] - offsets[ranks.rank()], 0);
    read(dataset, offsets[ranks.rank()], bytes.data(), bytes.size());
    return bytes;
  }

  std::string text(const std::string &dataset)
  {
    std::string bytes(size(dataset), 0);
    read(dataset, 0, bytes.data(), bytes.size());
    return bytes;
  }

  // What the observers saved and the list of snapshots, by their names in a history.
  std::map<std::string, std::string> grown_texts(const nlohmann::json &record)
  {
    const bool has_history = record.contains("history");
    std::map<std::string, std::string> texts;
    ranks.on_first([&] { texts = has_history ? history(record["history"]) : observers(); });
    std::vector<std::string> names;
    names.reserve(texts.size());
    for (const auto &entry : texts)
      names.push_back(entry.first);
    for (const std::string &name : split(from_first(ranks, join(names, ",")), ','))
      texts[name] = has_history ? from_first(ranks, texts[name]) : text(name);
    return texts;
  }

private:
  void open_sealed()
  {
    if (!is_sealed(path))
      refuse("is damaged, or of an unknown format: its checksum does not match");
    stream.open(path, std::ios::binary);
    const auto lock = lock_file_libraries();
    file = open_hdf5_file(path);
    int version = 0;
    H5Aread(*Hdf5Handle(H5Aopen(*file, "format_version", H5P_DEFAULT)), H5T_NATIVE_INT, &version);
    if (version != format::standalone_version && version != format::version_with_history)
      refuse("has format version " + std::to_string(version) + ", which needs a later tgm");
  }

  struct Place
  {
    std::size_t address, bytes;
  };

  Place place_of(const std::string &dataset) const
  {
    const auto lock = lock_file_libraries();
    const Hdf5Handle opened = open_dataset(*file, dataset);
    return {H5Dget_offset(*opened), H5Dget_storage_size(*opened)};
  }

  std::map<std::string, std::string> history(const nlohmann::json &entry) const
  {
    const std::filesystem::path own = format::history_of(path);
    auto texts = read_history(own, {entry.at("bytes"), entry.at("crc32")});
    if (!texts)
      refuse("needs the " + quote(own.filename().string()) +
             " that was written beside it, which is missing or damaged");
    return std::move(*texts);
  }

  // Still without their texts.
  std::map<std::string, std::string> observers() const
  {
    const auto lock = lock_file_libraries();
    std::map<std::string, std::string> texts;
    for (const std::string &name :
         dataset_names(*Hdf5Handle(H5Gopen2(*file, format::observers_group, H5P_DEFAULT))))
      texts[format::observer_dataset(name)];
    return texts;
  }

  std::filesystem::path path;
  const Parameters &parameters;
  Communicator ranks;
  std::ifstream stream;
  Hdf5Handle file;
};

// Past the end of its bytes it gives empty arrays.
class Loader : public Archive
{
public:
  explicit Loader(std::string_view bytes) : rest(bytes) {}

private:
  void transfer(std::size_t /*bytes*/, const std::function<void *(std::size_t)> &place) override
  {
    std::uint64_t length = 0;
    rest.remove_prefix(rest.copy(reinterpret_cast<char *>(&length), sizeof length));
    length = std::min<std::uint64_t>(length, rest.size());
    rest.remove_prefix(rest.copy(static_cast<char *>(place(length)), length));
  }

  std::string_view rest;
};

// The keys are the same, but a file of Data may have changed.
void require_same_numbers(const CheckpointFile &file, const Problem &problem)
{
  if (problem.fields.n_components() > 0 && !problem.mesh &&
      file.size(format::state_dataset(0)) !=
        problem.grid.size() * (problem.complex ? 2 : 1) * sizeof(double))
    file.refuse(problem.complex ? "holds real fields, but Data now make them complex"
                                : "holds complex fields, but Data now make them real");
}

// The values on the grid are the state. The internals only add its last bits, and are used if
// they give those values again: a later end time, say, can change what they mean.
void restore_state(CheckpointFile &file, const nlohmann::json &record, double time,
                   const Simulation &simulation, Trajectory &trajectory)
{
  const Problem &problem = trajectory.system().equation;
  const Communicator &ranks = simulation.run.communicator;
  const auto read_stored = [&](unsigned component, Array<double> &values)
  { file.read_values(format::state_dataset(component), problem, problem.complex ? 2 : 1, values); };
  trajectory.restart(time, read_stored);

  const nlohmann::json &internals = record.at("internals");
  const auto offsets = internals.at("offsets").get<std::vector<std::size_t>>();
  if (internals.at("version") != TGM_VERSION ||
      internals.at("integrator") != simulation.method.name || offsets.size() != ranks.size() + 1U)
    return;
  {
    const std::string bytes = file.own_part(format::internals_dataset, offsets);
    Loader loader(bytes);
    trajectory.exchange(loader);
  }
  constexpr double rounding_share = 1e-14;
  bool agrees = true;
  for (unsigned c = 0; c < problem.fields.n_components(); ++c)
  {
    Array<double> stored;
    Array<double> held;
    read_stored(c, stored);
    trajectory.fields().read_whole(time, c, held);
    double largest = 0;
    for (const double value : stored)
      largest = std::max(largest, std::abs(value));
    const double rounding = rounding_share * ranks.max(largest);
    for (std::size_t k = 0; k < stored.size(); ++k)
      agrees = agrees && std::abs(held[k] - stored[k]) <= rounding;
  }
  if (ranks.any(!agrees))
    trajectory.restart(time, read_stored);
}

// Stands for an observer that this run has turned off, and hands what it saved on to later runs.
class AbsentObserver : public Observer
{
public:
  explicit AbsentObserver(std::string name) : name_(std::move(name)) {}

  Watches watches() const override { return Watches::nothing; }
  std::string name() const override { return name_; }
  void restore(const std::string &saved) override { kept = saved; }

  std::vector<SavedPart> save(bool only_news) override
  {
    return {only_news ? SavedPart{kept.size(), {}} : SavedPart{0, kept}};
  }

private:
  std::string name_, kept;
};

void restore_observers(CheckpointFile &file, const std::map<std::string, std::string> &texts,
                       const Simulation &simulation,
                       std::vector<std::unique_ptr<Observer>> &observers)
{
  for (const auto &observer : observers)
    if (!observer->grid_values().empty() &&
        file.size(format::gathered_dataset(observer->name(), 0)) == 0)
      simulation.host.warn("The checkpoint has no " + observer->name() +
                           ", so they cover only the rest of the run. For all of it, start afresh "
                           "with Checkpoint/Resume = false.");
  for (const auto &[dataset, text] : texts)
  {
    if (dataset.rfind(format::observers_group, 0) != 0)
      continue;
    const std::string name = dataset.substr(dataset.find('/') + 1);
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
      file.read_values(format::gathered_dataset(name, k), simulation.problem, 1, *arrays[k]);
    observer.restore(text);
  }
}

// A file that has been moved away is no longer listed. Only rank 0 needs the files.
std::vector<SnapshotRecord> snapshots_of(const nlohmann::json &list,
                                         const std::filesystem::path &directory,
                                         const Communicator &ranks)
{
  std::vector<SnapshotRecord> snapshots;
  for (const nlohmann::json &entry : list)
  {
    snapshots.push_back({entry.at("time"), {}});
    for (const std::string &name : entry.at("files").get<std::vector<std::string>>())
      if (std::error_code ignored;
          ranks.rank() == 0 && std::filesystem::exists(directory / name, ignored))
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
    simulation.parameters.refuse(
      part::end_time.key, exact_text(end) + " lies before t = " + exact_text(reached) +
                            ", which the checkpoint " + quote(path.string()) + " has reached.");
  if (record.at("stepping") == stepping_of(simulation))
    return time;
  // The final snapshot must show what this run computes.
  while (reached >= end - steps.rounding() && !snapshots.empty() &&
         snapshots.back().time > time + steps.rounding())
    snapshots.pop_back();
  const double on_step = steps.time(steps.last_by(time + steps.rounding()));
  return std::max(time, on_step);
}

// Calls read(file, record) if there is a checkpoint, and returns whether there is.
bool with_checkpoint(const Simulation &simulation, const std::filesystem::path &path,
                     const std::function<void(CheckpointFile &, const nlohmann::json &)> &read)
{
  const Communicator &ranks = simulation.run.communicator;
  if (std::error_code ignored;
      !ranks.any(ranks.rank() == 0 && std::filesystem::exists(path, ignored)))
    return false;
  CheckpointFile file(path, simulation);
  try
  {
    read(file, nlohmann::json::parse(file.text(format::record_dataset)));
  }
  catch (const nlohmann::json::exception &)
  {
    file.refuse("is damaged: its record cannot be read");
  }
  return true;
}
} // namespace

CheckpointPreview preview_checkpoint(const Simulation &simulation, const OutputOptions &output)
{
  CheckpointPreview preview;
  const auto adopt = [&](CheckpointFile &file, const nlohmann::json &record)
  {
    const auto offsets = record.at("internals").value("plan_offsets", std::vector<std::size_t>());
    if (offsets.size() == simulation.run.communicator.size() + 1U)
      preview.plans = file.own_part(format::plans_dataset, offsets);
    preview.time = record.at("time");
  };
  // resume() judges the checkpoint, when no other run can be changing it.
  Mistakes().attempt([&]
                     { with_checkpoint(simulation, format::path_in(output.directory), adopt); });
  return preview;
}

bool resume(const Simulation &simulation, OutputOptions &output, Controller &controller,
            Summary &summary)
{
  const Communicator &ranks = simulation.run.communicator;
  const std::filesystem::path path = format::path_in(output.directory);
  const auto restore = [&](CheckpointFile &file, const nlohmann::json &record)
  {
    Trajectory &trajectory = controller.trajectory();
    const auto identity = record.at("identity").get<Identity>();
    require_same_keys(identity, simulation, path.string());
    require_same_numbers(file, trajectory.system().equation);
    require_same_files(identity, simulation, output, path.string());
    std::map<std::string, std::string> texts = file.grown_texts(record);
    summary.steps = record.at("steps");
    summary.snapshots = snapshots_of(
      record.contains("history") ? nlohmann::json::parse("[" + texts[format::snapshots_text] + "]")
                                 : record.at("snapshots"),
      output.directory, ranks);
    trajectory.set_bounds(record.value("bounds", std::vector<double>()));
    restore_state(file, record, settle_progress(record, simulation, path, summary.snapshots),
                  simulation, trajectory);
    for (const auto &[name, value] : trajectory.numbers())
      *value = record.at("numbers").value(name, *value);
    if (controller.accuracy() != nullptr)
      controller.accuracy()->restore(record.value("error_samples", std::vector<double>()));
    restore_observers(file, texts, simulation, output.observers);
  };
  return with_checkpoint(simulation, path, restore);
}
} // namespace tgm
