#include "checks/checks.h"

#include "base/text.h"
#include "expression/time_series.h"

#include <algorithm>
#include <unordered_set>

namespace tgm
{
namespace
{
void check_range(const Expr &series, const Grid &grid, const TimeSpan &span, double n_samples)
{
  std::array<std::size_t, 4> counts{}; // along x, y, z and t
  const auto is_used = [&](unsigned variable) { return (series->uses >> variable & 1U) != 0; };
  const int n_used = is_used(0) + is_used(1) + is_used(2) + is_used(3);
  const auto per_variable = static_cast<std::size_t>(std::pow(n_samples, 1. / std::max(n_used, 1)));
  for (unsigned v = 0; v < 4; ++v)
    counts[v] = !is_used(v) ? 1
                            : std::min(std::max<std::size_t>(per_variable | 1U, 3),
                                       v < 3 ? grid.axis(v).points : SIZE_MAX);

  // From the far end, where a series that is too short falls shortest.
  for (std::size_t k = counts[0] * counts[1] * counts[2] * counts[3]; k-- > 0;)
  {
    Point point{};
    std::size_t rest = k;
    for (unsigned a = 0; a < 3; rest /= counts[a++])
      point[a] = grid.axis(a).coordinate(rest % counts[a] * (grid.axis(a).points - 1) /
                                         std::max<std::size_t>(counts[a] - 1, 1));
    const double time = rest + 1 == counts[3]
                          ? span.end
                          : span.start + (span.end - span.start) * static_cast<double>(rest) /
                                           static_cast<double>(counts[3] - 1);
    try
    {
      evaluate(series, point, time);
    }
    catch (const RunError &error)
    {
      std::vector<std::string> place;
      for (unsigned v = 0; v < 4; ++v)
        if (is_used(v))
          place.push_back("xyzt"[v] + (" = " + rounded_text(v < 3 ? point[v] : time)));
      throw InputError(
        error.what() + (" " + quote(to_text(series))) + " needs it at " + join(place, ", ") +
        ". Extend the series, or read it under a condition: if(..., " + to_text(series) + ", 0).");
    }
  }
}
} // namespace

void check_series_ranges(const Expr &e, const Grid &grid, const TimeSpan &span)
{
  std::unordered_set<Expr, ExprHash, ExprEqual> distinct;
  std::vector<Expr> reads;
  double n_operations = 0;
  visit(e,
        [&](const Expr &node)
        {
          if (node->op == Op::series && (node->uses & uses_grid) == 0 &&
              distinct.insert(node).second)
          {
            reads.push_back(node);
            n_operations += static_cast<double>(node->size);
          }
        });
  for (const Expr &series : reads)
    check_range(series, grid, span, 5e5 / n_operations);
}

Findings find_overshoots(const Problem &problem)
{
  Findings findings;
  std::set<std::string> seen;
  for (const auto *expressions : {&problem.source, &problem.initial})
    for (const Expr &e : *expressions)
      visit(e,
            [&](const Expr &node)
            {
              if (!node->series || node->series->is_linear() ||
                  !seen.insert(node->series->name()).second)
                return;
              const std::string &name = node->series->name();
              if (const auto overshoot = node->series->overshoot())
                findings.push_back(
                  {expressions == &problem.source ? part::source : part::initial_values,
                   "The cubic through the samples of " + quote(name) + " overshoots them: it is " +
                     rounded_text(overshoot->value, 3) + " at " + rounded_text(overshoot->time) +
                     ". To interpolate by straight lines, write linear(" + name + "(...))."});
            });
  return findings;
}
} // namespace tgm
