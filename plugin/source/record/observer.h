#pragma once

#include "integrators/failures.h"
#include "shot/read_plan.h"
#include "system/field_map.h"

namespace tgm
{
// A field, one of its time derivatives or a quantity, at this rank's points. Complex values take
// two doubles.
struct Column
{
  std::string name;
  Array<double> values;
  bool complex = false;
  Expr quantity = nullptr; // if it is one of Output/Quantities
  bool was_not_finite = false;
};

// The solution at one of the times that Output/Interval picks.
struct Snapshot
{
  double time;
  std::string stem; // of its files' names
  const std::vector<Column> &columns;
  // Where the whole state can be read, and at what time.
  FieldMap *map = nullptr;
  double read_time = 0;
};

// A snapshot's files, relative to the output directory.
struct SnapshotRecord
{
  double time;
  std::vector<std::string> files;
};

// A part of what a checkpoint keeps of an observer. The bytes before `first` are left out.
struct SavedPart
{
  std::size_t first = 0;
  std::string bytes;
};

// Watches a run. It touches no file until it is first called, when the directory exists.
class Observer
{
public:
  // Which of the three calls below it needs.
  enum class Watches
  {
    snapshots,
    steps,
    own_times,
    nothing
  };

  virtual ~Observer() = default;

  virtual Watches watches() const { return Watches::snapshots; }

  // Adds what it reads beside the snapshots. Returns false if that cannot be told beforehand.
  virtual bool announce(shot::ReadPlan & /*plan*/) const { return watches() != Watches::steps; }

  // Its own peak memory, which it needs only during a call.
  virtual double bytes_per_point() const { return 0; }

  // These are called on all ranks.

  // Returns the files written.
  virtual std::vector<std::string> snapshot(const Snapshot & /*snapshot*/) { return {}; }

  // Called at the start and after each step.
  virtual void step(FieldMap & /*map*/) {}

  // Called whenever the fields can be read up to a new time, `stop`.
  virtual void look_ahead(FieldMap & /*map*/, double /*stop*/) {}

  // Called once after the last step, unless the run fails.
  virtual void conclude() {}

  // Real values at this rank's points, which a checkpoint keeps under name().
  virtual std::vector<Array<double> *> grid_values() { return {}; }

  // Its name in a checkpoint, if it has something to keep there.
  virtual std::string name() const { return {}; }
  virtual void restore(const std::string & /*saved*/) {}

  // These are called on rank 0 alone.

  // restore() gets the parts joined. With `only_news`, each may leave out bytes that are as they
  // were at the last call.
  virtual std::vector<SavedPart> save(bool /*only_news*/) { return {}; }

  // Brings the files that span the run up to date.
  virtual void publish(const std::vector<SnapshotRecord> & /*snapshots*/) {}

  // Called once at the end, after a failed run too.
  virtual void finish() {}
};
} // namespace tgm
