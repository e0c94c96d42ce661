#include "expression/point_sources.h"

#include "base/text.h"
#include "expression/time_series.h"

#include <tgm/exceptions.h>

namespace tgm
{
Expr with_amplitudes(const Expr &sources, const std::function<Expr(const Expr &)> &change)
{
  PointSources changed = *sources->points;
  std::transform(changed.amplitudes.begin(), changed.amplitudes.end(), changed.amplitudes.begin(),
                 change);
  if (changed.amplitudes == sources->points->amplitudes)
    return sources;
  return std::all_of(changed.amplitudes.begin(), changed.amplitudes.end(), is_zero)
           ? constant(0)
           : point_sources(std::move(changed), sources->index);
}

Expr points_of_table(const PointSources &table, const Expr &amplitude)
{
  PointSources sources{table.name, table.places};
  for (std::size_t row = 0; row < table.places.size(); ++row)
  {
    const auto of_row = [&](const Expr &e) -> Expr
    {
      if (e->op == Op::coordinate)
        return constant(table.places[row][e->index]);
      if (e->op == Op::input)
        return constant(std::next(table.columns.begin(), e->index)->second[row]);
      if (!e->series || e->series->columns().empty())
        return nullptr;
      if (e->series->columns().size() != table.places.size())
        throw InputError(
          quote(e->series->name()) + " has " + std::to_string(e->series->columns().size()) +
          " columns of values, but " + quote(table.name) + " has " +
          std::to_string(table.places.size()) +
          " rows. To pick the columns u_0, u_1, ..., write ':u' after its file's name.");
      return series_at(e->series->columns()[row], e->arguments[0], e->time_order, e->arguments[1]);
    };
    sources.amplitudes.push_back(substitute_upwards(amplitude, of_row));
    if ((sources.amplitudes.back()->uses & ~uses_time) != 0)
      throw InputError(
        "The second argument of 'points' may hold t, time series, and the table's columns, but no "
        "field and nothing on the grid. Multiply by those outside it.");
  }
  return point_sources(std::move(sources));
}
} // namespace tgm
