#include "record/comparison_report.h"

#include "base/text.h"

#include <algorithm>
#include <iomanip>
#include <map>
#include <sstream>

namespace tgm
{
namespace
{
std::string csv_cell(const std::string &text)
{
  if (text.find_first_of(",\"\r\n") == std::string::npos)
    return text;
  std::ostringstream out;
  out << std::quoted(text, '"', '"');
  return out.str();
}

std::string table_cell(double value, std::ios_base &(*notation)(std::ios_base &))
{
  std::ostringstream text;
  text << notation << std::setprecision(2) << value;
  return std::isnan(value) ? "" : std::isinf(value) ? "blow-up" : text.str();
}

std::string table_notes(const ComparedRuns &runs, bool has_grids)
{
  std::string notes;
  const ComparisonRow *first_past = nullptr;
  for (const ComparisonRow &row : runs.rows)
    if (row.time_step > row.stability_limit &&
        (first_past == nullptr || row.time_step < first_past->time_step))
      first_past = &row;
  if (first_past != nullptr)
    notes += "Warning: the step " + rounded_text(first_past->time_step) + " is past " +
             runs.integrator + "'s stability limit of " +
             rounded_text(first_past->stability_limit) +
             (has_grids ? " on " + points_text(first_past->grid) + " points.\n" : ".\n");
  if (!runs.is_timed)
    notes += "No seconds are shown for " + runs.integrator +
             ", which has no tuned stencil code for this equation.\n";
  return notes;
}
} // namespace

std::vector<ComparisonRow> ComparedRuns::on_finest_grid() const
{
  const std::string finest = points_text(best_on_each_grid().back().grid);
  std::vector<ComparisonRow> found;
  std::copy_if(rows.begin(), rows.end(), std::back_inserter(found),
               [&](const ComparisonRow &row) { return points_text(row.grid) == finest; });
  return found;
}

std::vector<ComparisonRow> ComparedRuns::best_on_each_grid() const
{
  // Among runs that are as good as each other, the longest step costs least.
  const auto is_better = [](const ComparisonRow &a, const ComparisonRow &b)
  {
    if (a.blew_up() != b.blew_up())
      return b.blew_up();
    const double least = std::min(a.error, b.error);
    return std::max(a.error, b.error) <= std::max(1.01 * least, rounding_level)
             ? a.time_step > b.time_step
             : a.error < b.error;
  };
  std::map<std::pair<std::size_t, std::string>, const ComparisonRow *> by_grid;
  for (const ComparisonRow &row : rows)
    if (const ComparisonRow *&best = by_grid[{row.grid.size(), points_text(row.grid)}];
        best == nullptr || is_better(row, *best))
      best = &row;
  std::vector<ComparisonRow> found;
  found.reserve(by_grid.size());
  for (const auto &entry : by_grid)
    found.push_back(*entry.second);
  return found;
}

std::string points_text(const Grid &grid)
{
  std::vector<std::string> counts(grid.dimension());
  for (unsigned a = 0; a < counts.size(); ++a)
    counts[a] = std::to_string(grid.axis(a).points);
  return join(counts, " x ");
}

std::string comparison_csv(const std::vector<ComparedRuns> &all)
{
  const auto order_text = [](double order)
  { return std::isnan(order) ? "nan" : rounded_text(order); };
  std::string text = "integrator,time_step,error,time_error,seconds,order,stability_limit,points,"
                     "points_x,points_y,points_z,space_error,space_order,timed,worst_error\n";
  for (const ComparedRuns &runs : all)
    for (const ComparisonRow &row : runs.rows)
    {
      const auto along = [&](unsigned a) { return std::to_string(row.grid.axis(a).points); };
      text +=
        join({csv_cell(runs.integrator), exact_text(row.time_step), exact_text(row.joint_error),
              exact_text(row.time_error), rounded_text(row.seconds), order_text(row.order),
              exact_text(row.stability_limit), std::to_string(row.grid.size()), along(0), along(1),
              along(2), exact_text(row.space_error), order_text(row.space_order),
              runs.is_timed ? "1" : "0", exact_text(row.error) + "\n"},
             ",");
    }
  return text;
}

std::string comparison_table(const std::vector<ComparedRuns> &all)
{
  const std::vector<ComparisonRow> grids = all.at(0).best_on_each_grid();
  const bool has_grids = grids.size() > 1;
  const auto points_width = static_cast<int>(points_text(grids.back().grid).size()) + 6;
  std::size_t name_width = 16;
  for (const ComparedRuns &runs : all)
    name_width = std::max(name_width, runs.integrator.size());
  std::ostringstream out;
  const auto line = [&](const std::vector<std::string> &cells)
  {
    out << std::left << std::setw(static_cast<int>(name_width)) << cells[0] << std::right;
    if (has_grids)
      out << std::setw(points_width) << cells[1];
    for (std::size_t k = 2; k < cells.size(); ++k)
      out << std::setw(12) << cells[k];
    out << '\n';
  };
  line({"integrator", "points", "time step", "error", "time error", "order", "seconds"});
  for (const ComparedRuns &runs : all)
    for (const ComparisonRow &row : runs.rows)
      line({runs.integrator, points_text(row.grid), rounded_text(row.time_step, 4),
            table_cell(row.error, std::scientific), table_cell(row.time_error, std::scientific),
            table_cell(row.order, std::fixed),
            table_cell(runs.is_timed ? row.seconds : NAN, std::scientific)});
  for (const ComparedRuns &runs : all)
    out << table_notes(runs, has_grids);
  return out.str();
}
} // namespace tgm
