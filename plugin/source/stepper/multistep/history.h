#pragma once

#include "stepper/dofs/exchange.h"

#include <deque>

namespace tgm::stepper
{
// The last few points of a solution, newest first, and the polynomials through them.
class History
{
public:
  struct Point
  {
    double time;
    // The load and the nonlinear term are empty where there is none.
    Entries y, load = {}, term = {};
  };
  using Series = Entries Point::*;

  std::size_t size() const { return points.size(); }
  const Point &operator[](std::size_t age) const { return points[age]; }
  void push(Point point) { points.push_front(std::move(point)); }
  void pop() { points.pop_front(); }
  // Drops all but the newest n.
  void keep(std::size_t n) { points.resize(std::min(n, size())); }

  // The weights of n points, from the age `first` on, in their interpolant at time t, and in its
  // derivative there. For the derivative, t must be none of their times.
  Entries weights(double t, std::size_t first, std::size_t n) const;
  Entries slope_weights(double t, std::size_t first, std::size_t n) const;
  // The sum of the points from the age `first` on, with these weights.
  Entries combine(Series series, const Entries &weights, std::size_t first = 0) const;
  // The newest point, less the extrapolation of the n before it. For equal steps that is the n-th
  // backward difference.
  Entries difference(Series series, std::size_t n) const;

private:
  std::deque<Point> points;
};
} // namespace tgm::stepper
