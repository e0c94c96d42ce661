#include "driver/output/comparison_report.h"

#include "base/text.h"
#include "driver/output/gnuplot.h"
#include "driver/output/whole_file.h"

#include <algorithm>
#include <cmath>
#include <iomanip>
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

// The data blocks $rows0, $rows1, ..., one per integrator, whose first rows are returned.
std::vector<const ComparisonRow *> write_blocks(std::ostream &out,
                                                const std::vector<ComparisonRow> &rows)
{
  std::vector<const ComparisonRow *> firsts;
  const auto drawable = [](double error)
  { return std::isfinite(error) ? exact_text(std::max(error, 1e-17)) : "NaN"; };
  for (const ComparisonRow &row : rows)
  {
    if (firsts.empty() || firsts.back()->integrator != row.integrator)
    {
      out << (firsts.empty() ? "" : "END\n") << "$rows" << firsts.size() << " << END\n";
      firsts.push_back(&row);
    }
    out << row.time_step << ' ' << row.seconds << ' ' << drawable(row.error) << ' '
        << drawable(row.time_error) << ' ' << (std::isfinite(row.error) ? "NaN" : "1000") << '\n';
  }
  out << "END\n";
  return firsts;
}

// Two panels, for the error and the time error, against column 1 (the step) or 2 (the seconds).
std::string error_panels(const std::vector<ComparisonRow> &rows, unsigned column)
{
  std::ostringstream out;
  const std::vector<const ComparisonRow *> firsts = write_blocks(out, rows);
  const bool by_step = column == 1;
  out << "set logscale xy\nset format xy '%g'\nset format y '%.0e'\nset grid\nset key above "
         "maxrows 1 samplen 2 reverse Left\n"
      << "set xlabel '" << (by_step ? "time step" : "seconds") << "'\nset multiplot layout 1,2\n";
  // Limits often lie close together, so one label goes to the left and the others to the right.
  double smallest_limit = HUGE_VAL;
  for (const ComparisonRow *row : firsts)
    smallest_limit = std::min(smallest_limit, row->stability_limit);
  for (std::size_t k = 0; by_step && k < firsts.size(); ++k)
    if (const double limit = firsts[k]->stability_limit; std::isfinite(limit) && limit > 0)
      out << "set arrow from " << limit << ", graph 0 to " << limit
          << ", graph 1 nohead dt 2 lw 1.5 lc " << k + 1 << "\nset label "
          << gnuplot_string(firsts[k]->integrator + " limit") << " at " << limit << ", graph "
          << 0.03 + 0.2 * static_cast<double>(k % 3) << " rotate tc lt " << k + 1 << " offset "
          << (limit == smallest_limit ? -1 : 1.2) << ",0" << '\n';
  for (const unsigned error : {3, 4})
  {
    std::vector<std::string> curves;
    for (std::size_t k = 0; k < firsts.size(); ++k)
    {
      const std::string data =
        "$rows" + std::to_string(k) + " using " + std::to_string(column) + ":";
      const std::string colour = " lw 2 lc " + std::to_string(k + 1);
      curves.push_back(
        join({data, std::to_string(error), " with linespoints pt ", std::to_string(4 + 2 * (k % 5)),
              colour, " title ", gnuplot_string(firsts[k]->integrator)},
             ""));
      if (by_step)
        curves.push_back(join({data, "5 with points pt 2 ps 1.5", colour, " notitle"}, ""));
    }
    if (by_step && std::any_of(rows.begin(), rows.end(),
                               [](const ComparisonRow &row) { return !std::isfinite(row.error); }))
      curves.emplace_back("keyentry with points pt 2 lc 'black' title 'blow-up'");
    out << "set title '" << (error == 3 ? "Error in space and time" : "Error in time alone")
        << "'\nset ylabel 'relative L2 error'\nplot " << join(curves, ", ") << '\n';
  }
  out << "unset multiplot\n";
  return out.str();
}
} // namespace

void write_comparison(const std::filesystem::path &directory,
                      const std::vector<ComparisonRow> &rows)
{
  std::string text = "integrator,time_step,error,time_error,seconds,order,stability_limit\n";
  for (const ComparisonRow &row : rows)
    text += join({csv_cell(row.integrator), exact_text(row.time_step), exact_text(row.error),
                  exact_text(row.time_error), rounded_text(row.seconds),
                  std::isnan(row.order) ? "nan" : rounded_text(row.order),
                  exact_text(row.stability_limit)},
                 ",") +
            "\n";
  write_text_file(directory / "comparison.csv", text);
}

std::string comparison_table(const std::vector<ComparisonRow> &rows)
{
  std::ostringstream out;
  const auto line = [&](const std::vector<std::string> &cells)
  {
    out << std::left << std::setw(16) << cells[0] << std::right;
    for (std::size_t k = 1; k < cells.size(); ++k)
      out << std::setw(12) << cells[k];
    out << '\n';
  };
  const auto number = [](double value, std::ios_base &(*notation)(std::ios_base &))
  {
    std::ostringstream text;
    text << notation << std::setprecision(2) << value;
    return std::isnan(value) ? "" : std::isinf(value) ? "blow-up" : text.str();
  };
  line({"integrator", "time step", "error", "time error", "order", "seconds"});
  for (const ComparisonRow &row : rows)
    line({row.integrator, rounded_text(row.time_step, 4), number(row.error, std::scientific),
          number(row.time_error, std::scientific), number(row.order, std::fixed),
          number(row.seconds, std::scientific)});
  for (const ComparisonRow &row : rows)
    if (row.time_step > row.stability_limit)
      out << "Warning: the step " << rounded_text(row.time_step) << " is past " << row.integrator
          << "'s stability limit of " << rounded_text(row.stability_limit) << ".\n";
  return out.str();
}

void plot_comparison(const std::filesystem::path &directory, const std::vector<ComparisonRow> &rows)
{
  draw(directory, "error-vs-step.png", error_panels(rows, 1), 1200, 560);
  draw(directory, "error-vs-seconds.png", error_panels(rows, 2), 1200, 560);
}
} // namespace tgm
