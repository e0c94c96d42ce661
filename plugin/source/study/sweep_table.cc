#include "study/sweep_table.h"

#include "base/text.h"

#include <cmath>

namespace tgm
{
namespace
{
constexpr std::size_t most_panels = 24;
constexpr std::size_t most_labelled_curves = 8;
// Positive values that span more than this factor get a logarithmic axis.
constexpr double widest_linear_axis = 50;

std::vector<std::string> columns_of(const std::vector<SweepRow> &rows)
{
  std::vector<std::string> columns = {"error_time", "error_space"};
  for (const SweepRow &row : rows)
    for (const auto &entry : row.numbers)
      if (std::count(columns.begin(), columns.end(), entry.first) == 0)
        columns.push_back(entry.first);
  return columns;
}

std::string cell_of(const SweepRow &row, const std::string &column)
{
  for (const auto &[name, value] : row.numbers)
    if (name == column)
      return exact_text(value);
  return "nan";
}
} // namespace

std::string sweep_csv(const Combinations &combinations, const std::vector<SweepRow> &rows)
{
  const std::vector<std::string> columns = columns_of(rows);
  std::string text = join(combinations.names(), ",") + ",status," + join(columns, ",") + '\n';
  for (std::size_t k = 0; k < rows.size(); ++k)
  {
    for (const double value : combinations.values(k))
      text += exact_text(value) + ',';
    text += rows[k].status;
    for (const std::string &column : columns)
      text += ',' + cell_of(rows[k], column);
    text += '\n';
  }
  return text;
}

void plot_sweep(Gnuplot &plots, const Combinations &combinations, const std::vector<SweepRow> &rows)
{
  const std::vector<std::string> &names = combinations.names();
  std::size_t along = 0;
  for (std::size_t k = 0; k < names.size(); ++k)
    along = combinations.count(k) > combinations.count(along) ? k : along;

  // By the other constants' values: each run, by its place on the axis.
  std::map<std::vector<double>, std::map<double, std::size_t>> curves;
  double least = HUGE_VAL;
  double most = -HUGE_VAL;
  for (std::size_t run = 0; run < rows.size(); ++run)
    if (rows[run].status == "finished")
    {
      std::vector<double> values = combinations.values(run);
      const double place = std::exchange(values[along], 0);
      curves[values][place] = run;
      least = std::min(least, place);
      most = std::max(most, place);
    }
  std::vector<std::string> columns = columns_of(rows);
  // The two estimates and the time come last.
  std::rotate(columns.begin(), columns.begin() + std::min<std::ptrdiff_t>(3, columns.size()),
              columns.end());
  columns.resize(std::min(columns.size(), most_panels));
  const auto is_missing = [&](const std::string &column)
  {
    return std::all_of(rows.begin(), rows.end(),
                       [&](const SweepRow &row) { return cell_of(row, column) == "nan"; });
  };
  columns.erase(std::remove_if(columns.begin(), columns.end(), is_missing), columns.end());
  if (columns.empty() || least >= most)
    return;

  std::string script = "$runs << END\n";
  std::vector<std::string> titles;
  for (const auto &[values, runs] : curves)
  {
    std::vector<std::string> others;
    for (std::size_t k = 0; k < names.size(); ++k)
      if (k != along)
        others.push_back(names[k] + " = " + rounded_text(values[k]));
    titles.push_back(curves.size() <= most_labelled_curves ? join(others, ", ") : "");
    for (const auto &[place, run] : runs)
    {
      script += exact_text(place);
      for (const std::string &column : columns)
        script += ' ' + cell_of(rows[run], column);
      script += '\n';
    }
    script += "\n\n";
  }
  const PanelGrid grid(columns.size(), 640, 420);
  script += "END\nset grid\nset key above\nset format y '%.8g'\nset xlabel " +
            gnuplot_string(names[along]) +
            (least > 0 && most > widest_linear_axis * least ? "\nset logscale x\n" : "\n") +
            grid.begin();
  for (std::size_t c = 0; c < columns.size(); ++c)
  {
    std::vector<std::string> drawn(titles.size());
    for (std::size_t k = 0; k < drawn.size(); ++k)
      drawn[k] = "$runs index " + std::to_string(k) + " using 1:" + std::to_string(c + 2) +
                 " with linespoints lw 2 pt 7 title " + gnuplot_string(titles[k]);
    script += "set ylabel " + gnuplot_string(columns[c]) + "\nplot " + join(drawn, ", ") + '\n';
  }
  plots.draw("sweep.png", script + "unset multiplot\n", grid.width, grid.height);
  plots.finish();
}
} // namespace tgm
