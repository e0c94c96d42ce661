#pragma once

#include <tgm/grid.h>

#include <gtest/gtest.h>

#include <cmath>
#include <functional>

using ClosedForm = std::function<double(const tgm::Point &)>;

inline tgm::Grid circle()
{
  return tgm::Grid({tgm::Axis{16, 0, 2 * M_PI}});
}

inline std::vector<double> sampled(const tgm::Grid &grid, const ClosedForm &function)
{
  std::vector<double> values(grid.size());
  for (std::size_t i = 0; i < grid.size(); ++i)
    values[i] = function(grid.point(i));
  return values;
}

inline void expect_field(const tgm::Grid &grid, const std::vector<double> &values,
                         const ClosedForm &exact, double tolerance = 1e-10)
{
  ASSERT_EQ(values.size(), grid.size());
  for (std::size_t i = 0; i < grid.size(); ++i)
    ASSERT_NEAR(values[i], exact(grid.point(i)), tolerance) << "at point " << i;
}
