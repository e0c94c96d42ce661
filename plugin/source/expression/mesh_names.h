#pragma once

#include "expression/expression.h"

// What exists on a mesh alone. Each is a leaf of Data that has no values of its own.
namespace tgm
{
inline const Expr &material_id()
{
  static const Expr leaf = grid_data({"material", false, {}});
  return leaf;
}

// Of the outward unit normal.
inline const Expr &normal_along(unsigned axis)
{
  static const std::array leaves = {grid_data({"normal x", false, {}}),
                                    grid_data({"normal y", false, {}}),
                                    grid_data({"normal z", false, {}})};
  return leaves[axis];
}
} // namespace tgm
