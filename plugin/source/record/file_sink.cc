#include "record/file_sink.h"

#include "record/csv_output.h"
#include "record/formats.h"
#include "record/whole_file.h"

namespace tgm
{
namespace
{
std::unique_ptr<Observer> make_writer(Format format, const std::set<Format> &all,
                                      const SnapshotLayout &layout)
{
  switch (format)
  {
  case Format::hdf5:
    return make_hdf5_writer(layout);
  case Format::vti:
    return make_vti_writer(layout,
                           all.count(Format::vtu) > 0 ? "solution-vti.pvd" : "solution.pvd");
  case Format::vtu:
    return layout.mesh ? make_mesh_vtu_writer(layout) : make_vtu_writer(layout);
  case Format::csv:
    break;
  }
  return make_csv_writer(layout);
}

class FileSink : public Sink
{
public:
  FileSink(std::filesystem::path directory, std::set<Format> formats, const Simulation &simulation)
    : directory(std::move(directory)), formats(std::move(formats)), simulation(simulation)
  {
  }

  std::vector<std::unique_ptr<Observer>>
  field_writers(const std::vector<std::string> &names) override
  {
    const Communicator &ranks = simulation.run.communicator;
    const SnapshotLayout layout{directory, simulation.host,
                                ranks,     Slab(simulation.problem.grid, ranks),
                                names,     simulation.problem.mesh};
    std::vector<std::unique_ptr<Observer>> writers;
    for (const Format format : formats)
      writers.push_back(make_writer(format, formats, layout));
    return writers;
  }

  std::unique_ptr<Table> table(const std::string &name, const std::vector<std::string> &columns,
                               Table::Kind kind) override
  {
    return make_csv_table(directory / (name + ".csv"), columns, kind);
  }

  void open() override { lock.emplace(directory); }

  void take_parameters(const Parameters &parameters) override
  {
    write_parameters(directory, parameters);
  }

  std::vector<std::string> take_whole_table(const std::string &name,
                                            const std::vector<std::string> &columns,
                                            const std::vector<Row> &rows) override
  {
    std::string text = join(columns, ",") + '\n';
    for (const Row &row : rows)
      text += csv_line(row);
    write_text_file(directory / (name + ".csv"), text);
    return {name + ".csv"};
  }

  void take_comparison(const std::vector<ComparedRuns> &runs) override
  {
    write_text_file(directory / "comparison.csv", comparison_csv(runs));
  }

  void take_summary(const Summary &summary) override { write_summary(directory, summary); }

private:
  std::filesystem::path directory;
  std::set<Format> formats;
  const Simulation &simulation;
  std::optional<OutputDirectory> lock;
};
} // namespace

std::unique_ptr<Sink> make_file_sink(const std::filesystem::path &directory,
                                     const std::set<Format> &formats, const Simulation &simulation)
{
  return std::make_unique<FileSink>(directory, formats, simulation);
}
} // namespace tgm
