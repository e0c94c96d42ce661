#include "driver/checkpoint/checkpoint.h"
#include "driver/checkpoint/format.h"
#include "driver/checkpoint/identity.h"
#include "driver/output/columns.h"
#include "driver/output/hdf5_file.h"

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
  explicit Saver(std::function<void(const void *, std::size_t)> put) : put(std::move(put)) {}

private:
  void transfer(std::size_t bytes, const std::function<void *(std::size_t)> &place) override
  {
    const std::uint64_t length = bytes;
    put(&length, sizeof length);
    put(place(bytes), bytes);
  }

  std::function<void(const void *, std::size_t)> put;
};

// Where each rank's internals start, and where the last one's end.
std::vector<std::uint64_t> offsets_of_internals(Integrator &integrator, const Communicator &ranks)
{
  std::uint64_t length = 0;
  Saver counter([&](const void * /*data*/, std::size_t bytes) { length += bytes; });
  integrator.exchange(counter);
  std::vector<std::uint64_t> offsets = ranks.gather(length);
  offsets.insert(offsets.begin(), 0);
  std::partial_sum(offsets.begin(), offsets.end(), offsets.begin());
  return offsets;
}

std::vector<Hdf5File::Dataset> datasets_of(const Problem &problem, std::uint64_t internal_bytes,
                                           const OutputOptions &output, const Grid &box)
{
  Shape shape = field_shape(problem.grid);
  if (problem.complex)
    shape.push_back(2);
  std::vector<Hdf5File::Dataset> datasets;
  for (unsigned c = 0; c < problem.fields.n_components(); ++c)
    datasets.push_back({format::state_dataset(c), shape});
  datasets.push_back({format::internals_dataset, {internal_bytes}, true});
  for (const auto &observer : output.observers)
    for (std::size_t k = 0; k < observer->grid_values().size(); ++k)
      datasets.push_back({format::gathered_dataset(observer->name(), k), field_shape(box)});
  return datasets;
}
} // namespace

class CheckpointWriter::Implementation
{
public:
  Implementation(const Simulation &simulation, const OutputOptions &output, Controller &controller,
                 std::uint64_t n_steps)
    : output(output), ranks(simulation.run.communicator),
      offsets(offsets_of_internals(controller.integrator(), ranks)),
      file(format::path_in(output.directory), ranks, format::version, controller.time(),
           datasets_of(controller.integrator().whole(simulation.problem).problem, offsets.back(),
                       output, simulation.problem.grid)),
      record({{"time", controller.time()},
              {"steps", n_steps},
              {"identity", identity_of(simulation)},
              {"stepping", stepping_of(simulation)},
              {"numbers", nlohmann::json::object()},
              {"internals",
               {{"version", TGM_VERSION},
                {"integrator", simulation.method.name},
                {"offsets", offsets}}}})
  {
    const Integrator::Whole whole = controller.integrator().whole(simulation.problem);
    Integrator &integrator = whole.integrator;
    const Problem &problem = whole.problem;
    const std::size_t first = Slab(problem.grid, ranks).first_point() * (problem.complex ? 2 : 1);
    Array<double> values;
    for (unsigned c = 0; c < problem.fields.n_components(); ++c)
    {
      read_component(integrator, simulation, integrator.time(), c, values);
      file.write(c, first * sizeof(double), values.data(), values.size() * sizeof(double));
    }
    Saver saver(
      [&, at = offsets[ranks.rank()]](const void *data, std::size_t bytes) mutable
      { file.write(problem.fields.n_components(), std::exchange(at, at + bytes), data, bytes); });
    integrator.exchange(saver);
    std::size_t dataset = problem.fields.n_components();
    for (const auto &observer : output.observers)
      for (const Array<double> *gathered : observer->grid_values())
        file.write(++dataset, Slab(simulation.problem.grid, ranks).first_point() * sizeof(double),
                   gathered->data(), gathered->size() * sizeof(double));
    file.close();
    ranks.together([&] { sync_to_disk(file.temporary()); });
    for (const auto &[name, value] : integrator.numbers())
      record["numbers"][name] = *value;
    if (controller.accuracy() != nullptr)
      record["error_samples"] = controller.accuracy()->save();
    ranks.on_first([&] { save_observers(false); });
  }

  void commit(const std::vector<SnapshotRecord> &snapshots)
  {
    ranks.on_first(
      [&]
      {
        record["snapshots"] = nlohmann::json::array();
        for (const SnapshotRecord &snapshot : snapshots)
          record["snapshots"].push_back({{"time", snapshot.time}, {"files", snapshot.files}});
        save_observers(true);
        texts[format::record_dataset] =
          record.dump(-1, ' ', false, nlohmann::json::error_handler_t::replace);
        file.append(texts);
      });
    const bool sealed = seal(file.temporary(), ranks);
    ranks.on_first([&] { sealed ? sync_to_disk(file.temporary()) : file.fail(); });
    file.commit();
    ranks.on_first([&] { sync_to_disk(output.directory); });
  }

private:
  void save_observers(bool of_snapshots)
  {
    for (const auto &observer : output.observers)
      if (!observer->name().empty() &&
          (observer->watches() == Observer::Watches::snapshots) == of_snapshots)
        texts[format::observer_dataset(observer->name())] = observer->save();
  }

  const OutputOptions &output;
  Communicator ranks;
  std::vector<std::uint64_t> offsets;
  Hdf5File file;
  nlohmann::json record;
  std::map<std::string, std::string> texts;
};

CheckpointWriter::CheckpointWriter(const Simulation &simulation, const OutputOptions &output,
                                   Controller &controller, std::uint64_t n_steps)
  : implementation(std::make_unique<Implementation>(simulation, output, controller, n_steps))
{
}

CheckpointWriter::~CheckpointWriter() = default;

void CheckpointWriter::commit(const std::vector<SnapshotRecord> &snapshots)
{
  implementation->commit(snapshots);
}
} // namespace tgm
