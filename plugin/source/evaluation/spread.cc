#include "evaluation/spread.h"

#include <algorithm>

namespace tgm
{
Spread::Spread(const Space &space, std::optional<unsigned> number) : space(space)
{
  if (number)
    wall = Wall::of(*number);
  own.assign(space.width() * (wall ? space.grid().size() / space.grid().axis(wall->axis).points
                                   : space.slab.lines.size),
             0.);
}

std::size_t Spread::place_of(std::size_t line) const
{
  const std::size_t ny = space.grid().axis(1).points;
  line += space.slab.lines.begin;
  return space.width() * (wall->axis == 0
                            ? line
                            : (wall->axis == 1 ? line / ny : line % ny) * space.slab.line_length());
}

void Spread::add(const double *values, Range lines)
{
  const Grid &grid = space.grid();
  const Axis &axis = grid.axis(0);
  const unsigned width = space.width();
  const std::size_t last = (axis.points - 1) * width;
  for (std::size_t line = lines.begin; line < lines.end(); ++line, values += last + width)
  {
    const std::size_t number = space.slab.lines.begin + line;
    const std::array<std::size_t, 3> index = {0, number % grid.axis(1).points,
                                              number / grid.axis(1).points};
    for (unsigned part = 0; part < width && !wall; ++part)
    {
      double sum = axis.has_walls() ? -(values[part] + values[last + part]) / 2 : 0;
#pragma omp simd reduction(+ : sum)
      for (std::size_t i = 0; i < axis.points; ++i)
        sum += values[i * width + part];
      own[line * width + part] = sum * trapezoid_weight(axis, axis.points / 2) *
                                 trapezoid_weight(grid.axis(1), index[1]) *
                                 trapezoid_weight(grid.axis(2), index[2]);
    }
    if (wall && wall->axis == 0)
      std::copy_n(values + (wall->is_upper ? last : 0), width, &own[place_of(line)]);
    else if (wall && index[wall->axis] == (wall->is_upper ? grid.axis(wall->axis).points - 1 : 0))
      std::copy_n(values, last + width, &own[place_of(line)]);
  }
}

// The lines are added in one order, whatever the threads.
void Spread::finish()
{
  whole = wall ? own : Array<double>(space.width(), 0.);
  for (std::size_t k = 0; k < own.size() && !wall; ++k)
    whole[k % space.width()] += own[k];
  space.communicator.sum(whole.data(), whole.size());
}

void Spread::fill(double *values, Range lines) const
{
  const std::size_t n = space.slab.line_length() * space.width();
  for (std::size_t line = lines.begin; line < lines.end(); ++line, values += n)
  {
    const double *first = &whole[wall ? place_of(line) : 0];
    if (wall && wall->axis > 0)
      std::copy_n(first, n, values);
    else
      for (std::size_t i = 0; i < n; ++i)
        values[i] = first[i & (space.width() - 1)];
  }
}
} // namespace tgm
