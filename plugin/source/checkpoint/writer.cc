#include "checkpoint/checkpoint.h"
#include "checkpoint/format.h"
#include "checkpoint/history.h"
#include "checkpoint/identity.h"
#include "checkpoint/stored_points.h"
#include "record/columns.h"
#include "record/hdf5_file.h"
#include "spectral/plan.h"

#include <nlohmann/json.hpp>

namespace tgm
{
namespace
{
namespace format = checkpoint_format;

// Passes on the bytes that stand for each array.
class Saver : public Archive
{
public:
  explicit Saver(const ByteSink &sink) : sink(sink) {}

private:
  void transfer(std::size_t bytes, const std::function<void *(std::size_t)> &place) override
  {
    const std::uint64_t length = bytes;
    sink(bytes_of(&length, 1));
    sink({static_cast<const char *>(place(bytes)), bytes});
  }

  const ByteSink &sink;
};

// Where each rank's bytes start, and where the last one's end.
std::vector<std::uint64_t> offsets_of(const ByteSource &own, const Communicator &ranks)
{
  std::uint64_t length = 0;
  own([&](std::string_view bytes) { length += bytes.size(); });
  std::vector<std::uint64_t> offsets = ranks.gather(length);
  offsets.insert(offsets.begin(), 0);
  std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
  return offsets;
}

ByteSource source_of(std::string_view bytes)
{
  return [bytes](const ByteSink &sink) { sink(bytes); };
}

std::string text_of(const nlohmann::json &json)
{
  return json.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
}

// The datasets of values on the grid.
std::vector<Hdf5File::Dataset> fields_of(const Problem &problem, const OutputOptions &output,
                                         const Grid &box)
{
  const Mesh *mesh = problem.mesh.get();
  const auto shape_of = [&](const Grid &grid)
  {
    return mesh != nullptr ? Extents{mesh->n_cells_of_all(), mesh->points_per_cell()}
                           : grid_shape(grid);
  };
  Extents shape = shape_of(problem.grid);
  if (problem.complex)
    shape.push_back(2);
  std::vector<Hdf5File::Dataset> datasets;
  for (unsigned c = 0; c < problem.fields.n_components(); ++c)
    datasets.push_back({format::state_dataset(c), shape});
  for (const auto &observer : output.observers)
    for (std::size_t k = 0; k < observer->grid_values().size(); ++k)
      datasets.push_back({format::gathered_dataset(observer->name(), k), shape_of(box)});
  if (mesh != nullptr)
    datasets.push_back(
      {format::cells_dataset, {mesh->n_cells_of_all() * sizeof(std::uint64_t)}, true});
  return datasets;
}
} // namespace

class CheckpointWriter::Implementation
{
public:
  Implementation(const Simulation &simulation, const OutputOptions &output, Controller &controller)
    : simulation(simulation), output(output), controller(controller),
      ranks(simulation.run.communicator), path(format::path_in(output.directory))
  {
  }

  void begin(std::uint64_t n_steps, bool is_last)
  {
    uses_history = uses_history && !is_last;
    if (!uses_history)
      history.reset();
    extents.clear();
    texts.clear();
    record = {{"time", controller.time()},
              {"steps", n_steps},
              {"identity", identity_of(simulation, output)},
              {"stepping", stepping_of(simulation)},
              {"numbers", nlohmann::json::object()}};
    write_state();
    record["bounds"] = controller.trajectory().bounds();
    if (controller.accuracy() != nullptr)
      record["error_samples"] = controller.accuracy()->save();
    ranks.on_first([&] { save_observers(false); });
  }

  void commit(const std::vector<SnapshotRecord> &snapshots)
  {
    std::size_t grown_bytes = 0;
    ranks.on_first(
      [&]
      {
        std::map<std::string, std::string> datasets;
        save_observers(true);
        const SavedPart list = save_snapshots(snapshots);
        if (uses_history)
          add_to_history(list);
        else
        {
          record["snapshots"] = nlohmann::json::parse("[" + list.bytes + "]");
          grown_bytes = list.bytes.size();
          for (const auto &[name, parts] : std::exchange(texts, {}))
            grown_bytes += (datasets[name] = joined(parts)).size();
        }
        datasets[format::record_dataset] = text_of(record);
        write_texts(datasets);
        replace_last();
      });
    file.reset();
    // One file is easier to keep, so it is worth writing a little again each time.
    constexpr std::size_t least_state_per_grown_byte = 8;
    uses_history =
      ranks.any(uses_history || least_state_per_grown_byte * grown_bytes > state_bytes);
  }

private:
  void write_state()
  {
    Trajectory &trajectory = controller.trajectory();
    const Problem &whole = trajectory.system().equation;
    const ByteSource internals = [&](const ByteSink &sink)
    {
      Saver saver(sink);
      trajectory.exchange(saver);
    };
    const std::string plans = known_plans();
    const std::vector<std::uint64_t> offsets = offsets_of(internals, ranks);
    const std::vector<std::uint64_t> plan_offsets = offsets_of(source_of(plans), ranks);
    record["internals"] = {{"version", TGM_VERSION},
                           {"integrator", simulation.method.name},
                           {"offsets", offsets},
                           {"plan_offsets", plan_offsets}};
    std::vector<Hdf5File::Dataset> datasets = fields_of(whole, output, simulation.problem.grid);
    datasets.push_back({format::internals_dataset, {offsets.back()}, true});
    datasets.push_back({format::plans_dataset, {plan_offsets.back()}, true});
    file.emplace(path, ranks,
                 uses_history ? format::version_with_history : format::standalone_version,
                 controller.time(), datasets);

    state_bytes = 0;
    Array<double> values;
    for (unsigned c = 0; c < whole.fields.n_components(); ++c)
    {
      trajectory.fields().read_whole(trajectory.time(), c, values);
      require_finite(trajectory.fields(), trajectory.time(), c, values);
      state_bytes += write_values(format::state_dataset(c), values, whole.complex ? 2 : 1);
    }
    if (whole.mesh)
      write(format::cells_dataset,
            source_of(bytes_of(whole.mesh->cell_keys.data(), whole.mesh->n_cells())));
    state_bytes += write(format::internals_dataset, internals);
    write(format::plans_dataset, source_of(plans));
    for (const auto &observer : output.observers)
    {
      const std::vector<Array<double> *> arrays = observer->grid_values();
      for (std::size_t k = 0; k < arrays.size(); ++k)
        write_values(format::gathered_dataset(observer->name(), k), *arrays[k], 1);
    }
    for (const auto &[name, value] : trajectory.numbers())
      record["numbers"][name] = *value;
  }

  std::size_t write_values(const std::string &dataset, const Array<double> &values, unsigned width)
  {
    const Mesh *mesh = simulation.problem.mesh.get();
    const Array<double> of_cells =
      mesh != nullptr ? cell_by_cell(*mesh, values, width) : Array<double>();
    const Array<double> &stored = mesh != nullptr ? of_cells : values;
    return write(dataset, source_of(bytes_of(stored.data(), stored.size())));
  }

  // The checksums are taken where the bytes come from. Returns the size of all ranks' bytes.
  std::size_t write(const std::string &dataset, const ByteSource &source)
  {
    Checksum own;
    source([&](std::string_view bytes) { own.add(bytes); });
    file->write(dataset, source);
    const std::vector<std::uint64_t> sizes = ranks.gather(own.size);
    const std::vector<std::uint64_t> crcs = ranks.gather(own.crc);
    Checksum all;
    for (int rank = 0; rank < ranks.size(); ++rank)
      all.add({sizes[rank], crcs[rank]});
    if (ranks.rank() == 0 && all.size > 0)
      extents.push_back({file->address_of(dataset), all});
    return all.size;
  }

  void write_texts(const std::map<std::string, std::string> &datasets)
  {
    file->add(datasets);
    for (const auto &[name, text] : datasets)
      if (!text.empty())
        extents.emplace_back(Extent{file->address_of(name), {}}).checksum.add(text);
  }

  void save_observers(bool of_snapshots)
  {
    for (const auto &observer : output.observers)
      if (!observer->name().empty() &&
          (observer->watches() == Observer::Watches::snapshots) == of_snapshots)
        texts[format::observer_dataset(observer->name())] = observer->save(history.has_value());
  }

  SavedPart save_snapshots(const std::vector<SnapshotRecord> &snapshots)
  {
    if (!history)
      n_listed = listed_bytes = 0;
    SavedPart list{listed_bytes, {}};
    for (; n_listed < snapshots.size(); ++n_listed)
      list.bytes += (n_listed > 0 ? "," : "") + text_of({{"time", snapshots[n_listed].time},
                                                         {"files", snapshots[n_listed].files}});
    listed_bytes += list.bytes.size();
    return list;
  }

  // A history starts only after a checkpoint that needs none, so it replaces nothing of value.
  void add_to_history(const SavedPart &snapshots)
  {
    texts[format::snapshots_text] = {snapshots};
    if (!history)
      history.emplace(format::history_of(path));
    const Checksum checksum = history->add(std::exchange(texts, {}));
    record["history"] = {{"bytes", checksum.size}, {"crc32", checksum.crc}};
  }

  void replace_last()
  {
    WholeFile &on_disk = file->on_disk();
    seal(on_disk, extents);
    if (!file->reads_back())
      on_disk.fail(not_as_written);
    on_disk.commit();
    sync_to_disk(output.directory);
    if (std::error_code absent; !uses_history)
      std::filesystem::remove(format::history_of(path), absent);
  }

  const Simulation &simulation;
  const OutputOptions &output;
  Controller &controller;
  Communicator ranks;
  std::filesystem::path path;

  bool uses_history = false;
  std::optional<History> history;
  std::size_t n_listed = 0; // snapshots
  std::size_t listed_bytes = 0;

  // Of the checkpoint that is begun.
  std::optional<Hdf5File> file;
  std::vector<Extent> extents;
  std::size_t state_bytes = 0;
  nlohmann::json record;
  SavedTexts texts;
};

CheckpointWriter::CheckpointWriter(const Simulation &simulation, const OutputOptions &output,
                                   Controller &controller)
  : implementation(std::make_unique<Implementation>(simulation, output, controller))
{
}

CheckpointWriter::~CheckpointWriter() = default;

void CheckpointWriter::begin(std::uint64_t n_steps, bool is_last)
{
  implementation->begin(n_steps, is_last);
}

void CheckpointWriter::commit(const std::vector<SnapshotRecord> &snapshots)
{
  implementation->commit(snapshots);
}
} // namespace tgm
