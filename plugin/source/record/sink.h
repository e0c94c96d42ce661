#pragma once

#include "record/comparison_report.h"
#include "record/summary.h"

namespace tgm
{
using Row = std::vector<double>;

// Rows that come one by one, with the time in their first column. Only restore() and last_time()
// are called on ranks other than 0.
class Table
{
public:
  enum class Kind
  {
    // Few rows, each of which can be seen at once. A row replaces those from its own time on,
    // since a resumed run may take its last snapshots again.
    live,
    // Perhaps more than the memory holds.
    bulk
  };

  virtual ~Table() = default;

  virtual void add(const Row &row) = 0;
  virtual std::size_t n_rows() const = 0;
  // Lets readers see the rows so far.
  virtual void publish() {}

  // For checkpoints, as Observer has them.
  virtual SavedPart save(bool /*only_news*/) { return {}; }
  virtual void restore(const std::string & /*saved*/) {}
  // Of what was restored.
  virtual double last_time() const { return -HUGE_VAL; }
};

// Where a run's numbers go. What it makes touches nothing until open() has been called.
class Sink
{
public:
  virtual ~Sink() = default;

  // They take snapshots with these real columns. Throws InputError.
  virtual std::vector<std::unique_ptr<Observer>>
  field_writers(const std::vector<std::string> &names) = 0;
  virtual std::unique_ptr<Table>
  table(const std::string &name, const std::vector<std::string> &columns, Table::Kind kind) = 0;

  // These are called on rank 0 alone.

  // Keeps other runs out, for as long as the sink lives.
  virtual void open() {}
  virtual void take_parameters(const Parameters & /*parameters*/) {}
  // Returns the files written.
  virtual std::vector<std::string> take_whole_table(const std::string &name,
                                                    const std::vector<std::string> &columns,
                                                    const std::vector<Row> &rows) = 0;
  virtual void take_comparison(const std::vector<ComparedRuns> &runs) = 0;
  // It replaces the last one.
  virtual void take_summary(const Summary &summary) = 0;
};
} // namespace tgm
