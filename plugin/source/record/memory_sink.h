#pragma once

#include "record/sink.h"

namespace tgm
{
// What a run leaves in memory. Each part is named as its file would be, without the extension.
struct Results
{
  struct Frame
  {
    double time;
    std::vector<Column> columns;
  };

  struct Rows
  {
    std::vector<std::string> columns;
    std::vector<Row> rows = {};
  };

  // The snapshots and the statistics, at this rank's points.
  std::map<std::string, Frame> frames;

  // Only rank 0 has these.
  std::map<std::string, Rows> tables;
  std::vector<ComparedRuns> comparison;
  Summary summary;
};

// The results must outlive it.
std::unique_ptr<Sink> make_memory_sink(Results &results);
} // namespace tgm
