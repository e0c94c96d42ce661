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

class MemoryTable : public Table
{
public:
  explicit MemoryTable(std::vector<Row> &rows) : rows(rows) {}

  void add(const Row &row) override { rows.push_back(row); }
  std::size_t n_rows() const override { return rows.size(); }

private:
  std::vector<Row> &rows;
};

class MemorySink : public Sink
{
public:
  explicit MemorySink(Results &results) : results(results) {}

  std::vector<std::unique_ptr<Observer>>
  field_writers(const std::vector<std::string> & /*names*/) override
  {
    std::vector<std::unique_ptr<Observer>> writers;
    writers.push_back(std::make_unique<FrameKeeper>(results));
    return writers;
  }

  std::unique_ptr<Table> table(const std::string &name, const std::vector<std::string> &columns,
                               Table::Kind /*kind*/) override
  {
    results.tables[name] = {columns};
    return std::make_unique<MemoryTable>(results.tables[name].rows);
  }

  std::vector<std::string> take_whole_table(const std::string &name,
                                            const std::vector<std::string> &columns,
                                            const std::vector<Row> &rows) override
  {
    results.tables[name] = {columns, rows};
    return {};
  }

  void take_comparison(const std::vector<ComparedRuns> &runs) override
  {
    results.comparison = runs;
  }

  void take_summary(const Summary &summary) override { results.summary = summary; }

private:
  Results &results;
};
} // namespace

std::unique_ptr<Sink> make_memory_sink(Results &results)
{
  return std::make_unique<MemorySink>(results);
}
} // namespace tgm
