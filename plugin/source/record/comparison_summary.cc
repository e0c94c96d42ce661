#include "record/comparison_report.h"

#include "base/text.h"

#include <algorithm>
#include <iomanip>
#include <sstream>
#include <utility>

namespace tgm
{
namespace
{
std::string with_one_decimal(double order)
{
  std::ostringstream text;
  text << std::fixed << std::setprecision(1) << order;
  return text.str();
}

// Each about_ function gives a sentence or nothing. `rows` are all on one grid.

std::string about_time(const std::vector<ComparisonRow> &rows)
{
  double worst = 0;
  const ComparisonRow *finest = nullptr;
  for (const ComparisonRow &row : rows)
  {
    worst = std::max(worst, row.time_error);
    if (!std::isnan(row.order) && (finest == nullptr || row.time_step < finest->time_step))
      finest = &row;
  }
  if (worst <= rounding_level)
    return "Exact in time at every step: only rounding errors" +
           (worst > 0 ? " of up to " + rounded_text(worst, 1) : "") + " remain.";
  return finest != nullptr ? "Order " + with_one_decimal(finest->order) + " in time." : "";
}

std::string about_stability(const std::vector<ComparisonRow> &rows)
{
  double least = HUGE_VAL;
  for (const ComparisonRow &row : rows)
    least = row.blew_up() ? std::min(least, row.time_step) : least;
  const double limit = rows[0].stability_limit;
  return std::isinf(least) ? ""
         : least > limit   ? "Blows up past step " + rounded_text(limit, 3) + "."
                           : "Blows up at step " + rounded_text(least) + ".";
}

// From the best run on each grid.
std::string about_space(const std::vector<ComparisonRow> &best)
{
  const auto exact =
    std::find_if(best.begin(), best.end(),
                 [](const ComparisonRow &row) { return row.space_error <= rounding_level; });
  if (exact != best.end())
    return "At rounding in space from " + points_text(exact->grid) + " points on.";
  const auto last =
    std::find_if(best.rbegin(), best.rend(),
                 [](const ComparisonRow &row) { return !std::isnan(row.space_order); });
  return last != best.rend() ? "Order " + with_one_decimal(last->space_order) + " in space." : "";
}

std::string about_best(const ComparisonRow &best, bool has_grids, bool is_timed)
{
  if (best.blew_up() || (best.error <= rounding_level && !has_grids))
    return "";
  const bool is_of_grid = best.error > rounding_level && best.time_error < best.error / 3;
  return "Best error " + rounded_text(best.error, 2) + (is_of_grid ? ", set by the grid" : "") +
         (has_grids ? ", on " + points_text(best.grid) + " points" : ",") + " at step " +
         rounded_text(best.time_step) +
         (is_timed && has_grids ? " in " + rounded_text(best.seconds, 2) + " s." : ".");
}

std::vector<std::string> sentences_about(const ComparedRuns &runs)
{
  const std::vector<ComparisonRow> finest = runs.on_finest_grid();
  const std::vector<ComparisonRow> best = runs.best_on_each_grid();
  const bool has_grids = best.size() > 1;
  const ComparisonRow &best_of_all =
    *std::min_element(best.begin(), best.end(),
                      [](const ComparisonRow &a, const ComparisonRow &b)
                      {
                        return std::pair(a.blew_up(), std::max(a.error, rounding_level)) <
                               std::pair(b.blew_up(), std::max(b.error, rounding_level));
                      });
  std::string stability = about_stability(finest);
  if (has_grids && !stability.empty())
    stability.insert(stability.size() - 1, " on " + points_text(finest[0].grid) + " points");
  return {about_time(finest), has_grids ? about_space(best) : "",
          about_best(best_of_all, has_grids, runs.is_timed), stability};
}
} // namespace

std::string comparison_summary(const std::vector<ComparedRuns> &all)
{
  constexpr std::size_t line_width = 100;
  std::size_t margin = 0;
  for (const ComparedRuns &runs : all)
    margin = std::max(margin, runs.integrator.size() + 1);
  std::string text;
  for (const ComparedRuns &runs : all)
  {
    std::string line = runs.integrator;
    line.resize(margin, ' ');
    for (const std::string &sentence : sentences_about(runs))
    {
      if (sentence.empty())
        continue;
      if (line.size() > margin && line.size() + sentence.size() >= line_width)
        text += std::exchange(line, std::string(margin, ' ')) + '\n';
      line += ' ' + sentence;
    }
    text += line + '\n';
  }
  return text;
}
} // namespace tgm
