#include "record/comparison_report.h"

#include "base/text.h"
#include "record/gnuplot.h"

#include <algorithm>
#include <functional>
#include <set>
#include <sstream>

namespace tgm
{
namespace
{
using ComparisonRows = std::vector<ComparisonRow>;

// The error of each integrator against one quantity. Runs that blew up lie in a band at the top.
class ErrorPlot
{
public:
  explicit ErrorPlot(std::function<double(const ComparisonRow &)> abscissa)
    : abscissa(std::move(abscissa))
  {
  }

  // The curve of integrator k.
  void add(std::size_t k, const ComparedRuns &runs, const ComparisonRows &rows)
  {
    const std::string block = write_block(rows, &ComparisonRow::error);
    const std::array markers = {7, 5, 9, 13, 11, 15};
    const std::string title =
      runs.integrator + (runs.description.empty() ? "" : "  (" + runs.description + ")");
    const std::string blown = " using 1:($3 > 0 ? top(" + std::to_string(k) + ") : ";
    curves.push_back(block + blown + "$2) with lines lw 2" + colour(k) + " notitle");
    curves.push_back(block + blown + "NaN) with points pt 2 ps 1.2 lw 2" + colour(k) + " notitle");
    curves.push_back(block + " using 1:($3 > 0 ? NaN : $2) with linespoints lw 2 ps 1.1 pt " +
                     std::to_string(markers[k % markers.size()]) + colour(k) + " title " +
                     gnuplot_string(title));
    ++n_titles;
  }

  // One part of integrator k's error, unless it would lie on the curve of the whole.
  void add_part(std::size_t k, const ComparedRuns &runs, const ComparisonRows &rows,
                double ComparisonRow::*part, const std::string &name)
  {
    const auto differs = [&](const ComparisonRow &row)
    { return !row.blew_up() && row.error > 2 * std::max(row.*part, rounding_level); };
    if (std::none_of(rows.begin(), rows.end(), differs))
      return;
    curves.push_back(write_block(rows, part) +
                     " using 1:($3 > 0 ? NaN : $2) with lines lw 2 dt '.'" + colour(k) + " title " +
                     gnuplot_string(runs.integrator + "  (" + name + ")"));
    ++n_titles;
  }

  // After the curve, and only if it is near.
  void add_limit(std::size_t k, const ComparedRuns &runs, double limit)
  {
    if (limit < *places.begin() / 3 || limit > *places.rbegin() * 3)
      return;
    limits.push_back({limit, k, runs.integrator});
  }

  void draw(Gnuplot &plots, const std::string &file, const std::string &title,
            const std::string &label, bool marks_places) const
  {
    constexpr unsigned width = 1000;
    std::ostringstream out;
    out << blocks.str() << comparison_colours() << "set logscale xy\nset grid lc 'gray30'\n"
        << "set title " << gnuplot_string(title) << " font 'sans,13'\nset xlabel '" << label
        << "'\nset ylabel 'relative L2 error'\nset bmargin " << n_titles + 5
        << "\nset key at graph 0, character 0.5 left bottom reverse Left samplen 3\n"
        << horizontal_axis(marks_places) << vertical_axis() << limit_lines() << "plot "
        << (curves.empty() ? "NaN notitle" : join(curves, ", \\\n  ")) << '\n';
    plots.draw(file, out.str(), width, 580 + 19 * n_titles);
  }

private:
  static constexpr double least_shown = 1e-16;

  struct Limit
  {
    double step;
    std::size_t number;
    std::string integrator;
  };

  static std::string colour(std::size_t k) { return " lc " + std::to_string(k + 1); }

  // Its columns are the abscissa, the error, and whether the run blew up.
  std::string write_block(ComparisonRows rows, double ComparisonRow::*part)
  {
    std::stable_sort(rows.begin(), rows.end(),
                     [&](const auto &a, const auto &b) { return abscissa(a) < abscissa(b); });
    std::string name = "$runs" + std::to_string(curves.size());
    blocks << name << " << END\n";
    for (const ComparisonRow &row : rows)
    {
      const bool has_value = !row.blew_up() && std::isfinite(row.*part);
      const double error = std::max(row.*part, least_shown);
      blocks << abscissa(row) << ' ' << (has_value ? exact_text(error) : "NaN") << ' '
             << row.blew_up() << '\n';
      places.insert(abscissa(row));
      has_blow_up = has_blow_up || row.blew_up();
      if (has_value)
        errors.insert(error);
    }
    blocks << "END\n";
    return name;
  }

  std::string horizontal_axis(bool marks_places) const
  {
    double least = places.empty() ? 1 : *places.begin();
    double most = places.empty() ? 1 : *places.rbegin();
    for (const Limit &limit : limits)
    {
      least = std::min(least, limit.step);
      most = std::max(most, limit.step);
    }
    std::ostringstream out;
    if (!marks_places)
    {
      out << "set format x '%g'\nset xrange [1e" << std::floor(std::log10(least)) << ":1e"
          << std::floor(std::log10(most)) + 1 << "]\n";
      return out.str();
    }
    constexpr double least_gap = 0.06; // between two labels, as a share of the axis
    std::vector<std::string> tics;
    double last = 0;
    for (const double place : places)
      if (place > last * std::pow(most / least, least_gap))
      {
        tics.push_back("'" + rounded_text(place, 4) + "' " + exact_text(place));
        last = place;
      }
    out << "set xrange [" << least / 1.2 << ':' << most * 1.2 << "]\nset xtics ("
        << join(tics, ", ") << ")\n";
    return out.str();
  }

  std::string vertical_axis() const
  {
    const int lowest =
      errors.empty() ? -1 : static_cast<int>(std::floor(std::log10(*errors.begin())));
    const int highest =
      errors.empty() ? 0 : static_cast<int>(std::floor(std::log10(*errors.rbegin()))) + 1;
    const int stride = (highest - lowest + 9) / 10;
    // In decades, a twelfth of the plot's height.
    const double band = (highest - lowest) / 12.;
    std::vector<std::string> tics;
    for (int power = lowest; power <= highest; ++power)
      if (power % stride == 0)
        tics.push_back((power == 0 ? "'1" : "'1e" + std::to_string(power)) + "' 1e" +
                       std::to_string(power));
    std::ostringstream out;
    // Crosses take turns at three heights, so that they do not hide each other.
    out << std::showpoint << "top(k) = 10**(" << highest + band << " + " << band / 4
        << " * (k % 3 - 1))\n"
        << "set yrange [10**(" << lowest - band / 4 << "):10**("
        << highest + (has_blow_up ? 1.5 * band : 0.) << ")]\n";
    if (has_blow_up)
    {
      tics.emplace_back("'blows up' top(1)");
      out << "set object rectangle from graph 0, first 10**(" << highest + band / 2
          << ") to graph 1, graph 1 behind fc rgb '#fbe3e0' fs solid noborder\n";
    }
    if (!errors.empty() && *errors.begin() < rounding_level / 10 && highest > -12)
      out << "set object rectangle from graph 0, graph 0 to graph 1, first " << rounding_level / 10
          << " behind fc rgb '#eeeeee' fs solid noborder\nset label 'rounding errors' at graph "
             "0.01, graph 0 offset 0, 0.8 tc 'gray40' front\n";
    out << "set ytics (" << join(tics, ", ") << ")\n";
    return out.str();
  }

  // Limits often lie close together, so their labels take turns in side and height.
  std::string limit_lines() const
  {
    std::vector<Limit> sorted = limits;
    std::sort(sorted.begin(), sorted.end(),
              [](const Limit &a, const Limit &b) { return a.step < b.step; });
    std::ostringstream out;
    for (std::size_t k = 0; k < sorted.size(); ++k)
    {
      const auto &[step, number, integrator] = sorted[k];
      out << "set arrow from " << step << ", graph 0 to " << step << ", graph 1 nohead dt 2 lw 1.5"
          << colour(number) << "\nset label " << gnuplot_string("limit of " + integrator) << " at "
          << step << ", graph " << (k % 4 < 2 ? 0.22 : 0.48) << " rotate front tc lt " << number + 1
          << " offset " << (k == 0 || (k % 2 == 0 && k + 1 < sorted.size()) ? -1.2 : 1.2) << ",0\n";
    }
    return out.str();
  }

  std::function<double(const ComparisonRow &)> abscissa;
  std::ostringstream blocks;
  std::vector<std::string> curves;
  std::vector<Limit> limits;
  std::set<double> places, errors;
  unsigned n_titles = 0;
  bool has_blow_up = false;
};

// The runs that no other beats in both time and error.
ComparisonRows cheapest_runs(ComparisonRows rows)
{
  std::sort(rows.begin(), rows.end(),
            [](const ComparisonRow &a, const ComparisonRow &b) { return a.seconds < b.seconds; });
  ComparisonRows front;
  for (const ComparisonRow &row : rows)
    if (!row.blew_up() && (front.empty() || (row.error < 0.99 * front.back().error &&
                                             front.back().error > rounding_level / 10)))
      front.push_back(row);
  return front;
}

void plot_against_step(Gnuplot &plots, const std::vector<ComparedRuns> &all)
{
  ErrorPlot plot([](const ComparisonRow &row) { return row.time_step; });
  for (std::size_t k = 0; k < all.size(); ++k)
  {
    const ComparisonRows rows = all[k].on_finest_grid();
    plot.add(k, all[k], rows);
    plot.add_part(k, all[k], rows, &ComparisonRow::time_error, "its error in time alone");
    plot.add_limit(k, all[k], rows[0].stability_limit);
  }
  plot.draw(plots, "error-vs-step.png",
            "Error against time step, on " + points_text(all[0].on_finest_grid()[0].grid) +
              " points",
            "time step", true);
}

void plot_against_points(Gnuplot &plots, const std::vector<ComparedRuns> &all)
{
  ErrorPlot plot(
    [](const ComparisonRow &row)
    { return std::pow(static_cast<double>(row.grid.size()), 1. / row.grid.dimension()); });
  for (std::size_t k = 0; k < all.size(); ++k)
  {
    const ComparisonRows rows = all[k].best_on_each_grid();
    plot.add(k, all[k], rows);
    plot.add_part(k, all[k], rows, &ComparisonRow::space_error, "its error in space alone");
  }
  plot.draw(plots, "error-vs-points.png", "Error against grid, each at its best time step",
            all[0].rows[0].grid.dimension() > 1 ? "points per axis" : "points", true);
}

void plot_against_seconds(Gnuplot &plots, const std::vector<ComparedRuns> &all)
{
  ErrorPlot plot([](const ComparisonRow &row) { return std::max(row.seconds, 1e-9); });
  for (std::size_t k = 0; k < all.size(); ++k)
    if (const ComparisonRows rows = cheapest_runs(all[k].rows); all[k].is_timed && !rows.empty())
      plot.add(k, all[k], rows);
  plot.draw(plots, "error-vs-seconds.png",
            "What an accuracy costs: the fastest run that reaches each error",
            "seconds, with set-up", false);
}
} // namespace

std::string comparison_colours()
{
  const std::array colours = {"0072b2", "d55e00", "009e73", "aa3399",
                              "e69f00", "56b4e9", "222222", "8c564b"};
  std::string commands;
  for (std::size_t k = 0; k < colours.size(); ++k)
    commands += "set linetype " + std::to_string(k + 1) + " lc rgb '#" + colours[k] + "'\n";
  return commands + "set linetype cycle " + std::to_string(colours.size()) + "\n";
}

void plot_comparison(Gnuplot &plots, const std::vector<ComparedRuns> &all)
{
  plot_against_step(plots, all);
  if (all[0].best_on_each_grid().size() > 1)
    plot_against_points(plots, all);
  plot_against_seconds(plots, all);
}
} // namespace tgm
