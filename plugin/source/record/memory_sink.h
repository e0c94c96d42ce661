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
  std::optional<Grid> grid;
  // The points of a mesh, which the grid then only surrounds.
  std::vector<Point> points;

  // Only rank 0 has the next three.
  std::map<std::string, Rows> tables;
  std::vector<ComparedRuns> comparison;
  Summary summary;

  // Of a sweep: sweep.csv, and each run that this rank has done, by its number.
  std::string sweep;
  std::map<std::size_t, std::shared_ptr<Results>> runs;
};

// Where a run leaves its results: in its directory, in memory, or in both.
struct Destination
{
  bool has_files = true;
  Results *memory = nullptr;
  // Whether the memory gets the frames too.
  bool keeps_frames = true;
};

// It passes all on to `files` too, unless that is null. The results must outlive it.
std::unique_ptr<Sink> make_memory_sink(const Destination &destination, std::unique_ptr<Sink> files);
} // namespace tgm
