#include "analysis/offsets.h"

#include "analysis/rewriting.h"
#include "analysis/wall_polynomials.h"

namespace tgm
{
double root_mean_square(const Expr &e, const Grid &grid, const TimeSpan &span)
{
  const auto samples = span.samples(grid);
  double sum = 0;
  for (const auto &[point, time] : samples)
    sum = std::hypot(sum, std::abs(evaluate(e, point, time)));
  return sum / std::sqrt(samples.size());
}

// Each axis in turn adds what the earlier ones have left over on its walls.
Expr take_offset(WallData &data, Parity parity, const Grid &grid, const TimeSpan &span)
{
  const Region region = region_of(grid, span);
  WallData smooth;
  std::vector<Wall> walls;
  for (unsigned number = 0; number < 6; ++number)
    if (const Wall wall = Wall::of(number); has_mirrored_walls(grid.axis(wall.axis)))
    {
      walls.push_back(wall);
      const Expr there = on_wall(data[number], wall, place_of(wall, grid));
      smooth[number] =
        is_smooth(there, region) && !may_break_in_time(there, region) ? there : constant(0);
    }
  Expr offset = constant(0);
  const auto missing_on = [&](Wall wall)
  {
    return smooth[wall.number()] -
           on_wall(derivative_of_known(offset, wall.axis, is_odd_at(parity, wall) ? 0 : 1), wall,
                   place_of(wall, grid));
  };
  for (const Wall wall : walls)
    offset = offset + wall_polynomial(wall, parity, grid) * missing_on(wall);
  const double size = root_mean_square(offset, grid, span);
  for (const Wall wall : walls)
    if (!(root_mean_square(wall_polynomial(wall, parity, grid) * missing_on(wall), grid, span) <=
          1e-12 * size))
      return constant(0);
  for (const Wall wall : walls)
    if (!is_zero(smooth[wall.number()]))
      data[wall.number()] = constant(0);
  return offset;
}
} // namespace tgm
