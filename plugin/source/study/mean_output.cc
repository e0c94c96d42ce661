#include "study/mean_output.h"

#include "record/columns.h"
#include "record/formats.h"
#include "record/integrals.h"
#include "run/comparison.h"

namespace tgm
{
namespace
{
void write_frames(Results &means, Sink &sink)
{
  std::vector<SnapshotRecord> &records = means.summary.snapshots;
  std::vector<std::unique_ptr<Observer>> writers;
  for (std::size_t k = 0; k < records.size(); ++k)
    if (const auto found = means.frames.find(snapshot_stem(k)); found != means.frames.end())
    {
      const auto &[time, columns] = found->second;
      if (writers.empty())
        writers = sink.field_writers(part_names(columns));
      for (const auto &writer : writers)
        for (const std::string &file : writer->snapshot({time, found->first, columns}))
          records[k].files.push_back(file);
    }
  for (const auto &writer : writers)
    writer->publish(records);
  if (const auto found = means.frames.find("statistics"); found != means.frames.end())
    for (const auto &writer : sink.field_writers(part_names(found->second.columns)))
      writer->snapshot({found->second.time, found->first, found->second.columns});
}

// Each column of means gets a panel, with its error.
void plot_means(Gnuplot &plots, const std::string &name, const Results::Rows &table)
{
  constexpr std::size_t most_panels = 24;
  const std::size_t n_means = table.columns.size() / 2;
  std::vector<std::vector<std::string>> panels;
  for (std::size_t c = 1; c <= std::min(n_means, most_panels); ++c)
    panels.push_back({table.columns[c], table.columns[c + n_means]});
  if (table.columns[0] == "t" && table.rows.size() >= 2)
    plot_table(plots, name, table.columns, panels);
}
} // namespace

void write_means(Results means, const Simulation &simulation, const OutputOptions &output)
{
  write_frames(means, *output.sink);
  std::vector<SnapshotRecord> &records = means.summary.snapshots;
  for (const auto &[name, table] : means.tables)
  {
    const std::vector<std::string> files =
      output.sink->take_whole_table(name, table.columns, table.rows);
    // Spectra belong to the snapshot with their number.
    if (const std::size_t dash = name.rfind('-'); dash != std::string::npos)
      for (const std::string &file : files)
        records.at(std::stoul(name.substr(dash + 1))).files.push_back(file);
    if (output.plots)
      plot_means(*output.plots, name, table);
  }
  if (const auto found = means.frames.find(snapshot_stem(records.size() - 1));
      found != means.frames.end())
  {
    const Solution last{"mean", found->second.columns};
    means.summary.errors =
      report_errors(last, sample_exact_solution(simulation), simulation, "the mean of ");
    if (output.plots)
      plot_columns(*output.plots, "solution.png", simulation, last);
  }
  if (output.plots)
    output.plots->finish();
  output.sink->take_summary(means.summary);
}
} // namespace tgm
