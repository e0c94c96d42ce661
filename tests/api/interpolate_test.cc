#include "closed_form.h"

#include <tgm/solver.h>

#include <random>

namespace
{
using tgm::Boundary, tgm::Point;

// A sum of waves on [1, 3] that the axis holds, its highest among them.
double waves(const tgm::Axis &axis, double x)
{
  const double angle = M_PI * (x - 1) / 2;
  const auto n = static_cast<double>(axis.points);
  if (axis.boundary == Boundary::dirichlet)
    return std::sin(angle) + std::sin((n - 2) * angle);
  if (axis.boundary == Boundary::neumann)
    return 1 + std::cos(angle) + std::cos((n - 1) * angle);
  return 1 + std::cos(2 * std::floor(n / 2) * angle) +
         std::sin(2 * std::floor((n - 1) / 2) * angle);
}

TEST(Interpolate, IsExactForEachKindOfAxisInsideAndOutsideTheBox)
{
  const std::vector<tgm::Axis> kinds = {{1, 1, 3},
                                        {2, 1, 3},
                                        {7, 1, 3},
                                        {8, 1, 3},
                                        {3, 1, 3, Boundary::dirichlet},
                                        {6, 1, 3, Boundary::dirichlet},
                                        {5, 1, 3, Boundary::neumann}};
  // Few coordinates, so that points share some or all of them.
  const std::vector<double> places = {1, 3, 2, 2 + 1e-15, 1.3, 2.77, -0.4, 11.1};
  std::mt19937 random(1);
  for (unsigned trial = 0; trial < 60; ++trial)
  {
    std::vector<tgm::Axis> axes(1 + trial % 3);
    for (tgm::Axis &axis : axes)
      axis = kinds[random() % kinds.size()];
    const auto exact = [&](const Point &x)
    {
      double product = 1;
      for (std::size_t a = 0; a < axes.size(); ++a)
        product *= waves(axes[a], x[a]);
      return product;
    };
    std::vector<Point> points(200);
    for (Point &point : points)
      for (double &x : point)
        x = places[random() % places.size()];
    const tgm::Grid grid(axes);
    const std::vector<double> values = tgm::interpolate(grid, sampled(grid, exact), points);
    for (std::size_t p = 0; p < points.size(); ++p)
      ASSERT_NEAR(values[p], exact(points[p]), 1e-12) << "trial " << trial << ", point " << p;
  }
}

TEST(Interpolate, RefusesBadArguments)
{
  EXPECT_THROW(tgm::interpolate(circle(), std::vector<double>(3), {}), tgm::InputError);
  EXPECT_THROW(tgm::interpolate(circle(), std::vector<double>(16), {{NAN, 0, 0}}), tgm::InputError);
}
} // namespace
