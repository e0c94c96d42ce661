#pragma once

#include <algorithm>
#include <cmath>
#include <vector>

namespace tgm
{
// For each row of a square table, a column of its own, so that the scores add up to the most. It
// is the Hungarian method: one row after another is added by a shortest augmenting path.
inline std::vector<unsigned> best_assignment(const std::vector<std::vector<double>> &scores)
{
  const auto n = static_cast<unsigned>(scores.size());
  // Column n stands for the row that is being added, and row n for none.
  std::vector<unsigned> row_of(n + 1, n);
  std::vector<unsigned> before(n + 1);
  std::vector<double> row_prices(n + 1);
  std::vector<double> column_prices(n + 1);
  for (unsigned added = 0; added < n; ++added)
  {
    row_of[n] = added;
    std::vector<double> slack(n + 1, HUGE_VAL);
    std::vector<bool> is_reached(n + 1);
    unsigned column = n;
    while (row_of[column] != n)
    {
      is_reached[column] = true;
      const unsigned row = row_of[column];
      unsigned nearest = n;
      for (unsigned j = 0; j < n; ++j)
        if (!is_reached[j])
        {
          if (const double cost = -scores[row][j] - row_prices[row] - column_prices[j];
              cost < slack[j])
          {
            slack[j] = cost;
            before[j] = column;
          }
          nearest = slack[j] < slack[nearest] ? j : nearest;
        }
      const double step = slack[nearest];
      for (unsigned j = 0; j <= n; ++j)
        if (is_reached[j])
        {
          row_prices[row_of[j]] += step;
          column_prices[j] -= step;
        }
        else
          slack[j] -= step;
      column = nearest;
    }
    for (; column != n; column = before[column])
      row_of[column] = row_of[before[column]];
  }
  std::vector<unsigned> column_of(n);
  for (unsigned j = 0; j < n; ++j)
    column_of[row_of[j]] = j;
  return column_of;
}
} // namespace tgm
