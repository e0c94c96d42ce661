#include "record/memory_sink.h"

namespace tgm
{
namespace
{
class FrameKeeper : public Observer
{
public:
  explicit FrameKeeper(Results &results) : results(results) {}

  std::vector<std::string> snapshot(const Snapshot &snapshot) override
  {
    results.frames[snapshot.stem] = {snapshot.time, snapshot.columns};
    return {};
  }

private:
  Results &results;
};

// Rows that a checkpoint restores are in the file alone.
class MemoryTable : public Table
{
public:
  MemoryTable(std::vector<Row> &rows, std::unique_ptr<Table> file)
    : rows(rows), file(std::move(file))
  {
  }

  void add(const Row &row) override
  {
    rows.push_back(row);
    if (file)
      file->add(row);
  }

  void publish() override
  {
    if (file)
      file->publish();
  }

  std::size_t n_rows() const override { return file ? file->n_rows() : rows.size(); }
  // Only a run with files has checkpoints.
  SavedPart save(bool only_news) override { return file->save(only_news); }
  void restore(const std::string &saved) override { file->restore(saved); }
  double last_time() const override { return file->last_time(); }

private:
  std::vector<Row> &rows;
  std::unique_ptr<Table> file;
};

class MemorySink : public Sink
{
public:
  MemorySink(const Destination &destination, std::unique_ptr<Sink> files)
    : results(*destination.memory), keeps_frames(destination.keeps_frames), files(std::move(files))
  {
  }

  std::vector<std::unique_ptr<Observer>>
  field_writers(const std::vector<std::string> &names) override
  {
    std::vector<std::unique_ptr<Observer>> writers;
    if (files)
      writers = files->field_writers(names);
    if (keeps_frames)
      writers.push_back(std::make_unique<FrameKeeper>(results));
    return writers;
  }

  std::unique_ptr<Table> table(const std::string &name, const std::vector<std::string> &columns,
                               Table::Kind kind) override
  {
    results.tables[name] = {columns};
    return std::make_unique<MemoryTable>(results.tables[name].rows,
                                         files ? files->table(name, columns, kind) : nullptr);
  }

  void open() override
  {
    if (files)
      files->open();
  }

  void take_parameters(const Parameters &parameters) override
  {
    if (files)
      files->take_parameters(parameters);
  }

  std::vector<std::string> take_whole_table(const std::string &name,
                                            const std::vector<std::string> &columns,
                                            const std::vector<Row> &rows) override
  {
    results.tables[name] = {columns, rows};
    return files ? files->take_whole_table(name, columns, rows) : std::vector<std::string>();
  }

  void take_comparison(const std::vector<ComparedRuns> &runs) override
  {
    results.comparison = runs;
    if (files)
      files->take_comparison(runs);
  }

  void take_summary(const Summary &summary) override
  {
    results.summary = summary;
    if (files)
      files->take_summary(summary);
  }

private:
  Results &results;
  bool keeps_frames;
  std::unique_ptr<Sink> files;
};
} // namespace

std::unique_ptr<Sink> make_memory_sink(const Destination &destination, std::unique_ptr<Sink> files)
{
  return std::make_unique<MemorySink>(destination, std::move(files));
}
} // namespace tgm
