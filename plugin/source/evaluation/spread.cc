#include "evaluation/spread.h"

#include "base/text.h"

#include <tgm/exceptions.h>

#include <algorithm>

namespace tgm
{
namespace
{
// A field is its series. Of Data between walls no series is known, nor of one with walls of two
// kinds.
std::vector<double> weights_at(const Node &reduction, const Slab &slab, unsigned a, Parity parity)
{
  Axis axis = slab.grid.axis(a);
  const double x = reduction.place[a];
  if (axis.points == 1)
    return {1};
  if (x < axis.lower || x > axis.upper)
    throw InputError("The place " + std::string(1, "xyz"[a]) + " = " + rounded_text(x) +
                     " of 'at' lies outside the box.");
  if (is_legendre(axis))
    return series_weights(slab.rule(a), axis.points, unit_place(axis, x));
  const bool is_series = (reduction.uses & uses_fields) != 0 && !is_shifted(parity, a);
  if (axis.has_walls())
    axis.boundary = (parity >> a & 1U) != 0 ? Boundary::dirichlet : Boundary::neumann;
  if (is_series || !axis.has_walls())
    return series_weights(axis, x);
  std::vector<double> weights(axis.points);
  for (const auto &[j, weight] : polynomial_weights(axis, x))
    weights[j] = weight;
  return weights;
}

// NaN wins.
double larger(double a, double b)
{
  return a > b || std::isnan(a) ? a : b;
}
} // namespace

Spread::Spread(const Space &space, const Node &reduction, Parity parity)
  : space(space), is_maximum(ReductionKind(reduction.index) == ReductionKind::maximum),
    own(space.width() * space.slab.lines.size, 0.)
{
  for (unsigned a = 0; a < 3; ++a)
  {
    const Axis &axis = space.grid().axis(a);
    const double length =
      ReductionKind(reduction.index) == ReductionKind::integral ? axis.upper - axis.lower : 1;
    for (std::size_t j = 0; j < axis.points; ++j)
      weights[a].push_back(length * space.slab.weight(a, j));
    if (ReductionKind(reduction.index) == ReductionKind::point)
      weights[a] = weights_at(reduction, space.slab, a, parity);
  }
}

Spread::Spread(const Space &space, Wall wall)
  : space(space), wall(wall),
    own(space.width() * space.grid().size() / space.grid().axis(wall.axis).points, 0.)
{
}

std::size_t Spread::place_of(std::size_t line) const
{
  const std::size_t ny = space.grid().axis(1).points;
  line += space.slab.lines.begin;
  return space.width() * (wall->axis == 0
                            ? line
                            : (wall->axis == 1 ? line / ny : line % ny) * space.slab.line_length());
}

void Spread::add_to_wall(const double *values, std::size_t line)
{
  const Grid &grid = space.grid();
  const std::size_t last = (grid.axis(0).points - 1) * space.width();
  const std::size_t number = space.slab.lines.begin + line;
  const std::size_t index =
    wall->axis == 1 ? number % grid.axis(1).points : number / grid.axis(1).points;
  if (wall->axis == 0)
    std::copy_n(values + (wall->is_upper ? last : 0), space.width(), &own[place_of(line)]);
  else if (index == (wall->is_upper ? grid.axis(wall->axis).points - 1 : 0))
    std::copy_n(values, last + space.width(), &own[place_of(line)]);
}

void Spread::add(const double *values, Range lines)
{
  const unsigned width = space.width();
  const std::size_t n = space.slab.line_length();
  const std::size_t ny = space.grid().axis(1).points;
  for (std::size_t line = lines.begin; line < lines.end(); ++line, values += n * width)
  {
    const std::size_t number = space.slab.lines.begin + line;
    if (wall)
      add_to_wall(values, line);
    else if (is_maximum)
    {
      own[line * width] = -HUGE_VAL;
      for (std::size_t i = 0; i < n; ++i)
        own[line * width] = larger(own[line * width], values[i * width]);
    }
    else
      for (unsigned part = 0; part < width; ++part)
      {
        double sum = 0;
#pragma omp simd reduction(+ : sum)
        for (std::size_t i = 0; i < n; ++i)
          sum += weights[0][i] * values[i * width + part];
        own[line * width + part] = sum * weights[1][number % ny] * weights[2][number / ny];
      }
  }
}

// The lines are added in one order, whatever the threads.
void Spread::finish()
{
  whole = wall ? own : Array<double>(space.width(), 0.);
  if (is_maximum)
  {
    double most = -HUGE_VAL;
    for (std::size_t k = 0; k < own.size(); k += space.width())
      most = larger(most, own[k]);
    whole[0] = space.communicator.any(std::isnan(most)) ? NAN : space.communicator.max(most);
    return;
  }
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
