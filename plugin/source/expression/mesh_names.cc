#include "expression/mesh_names.h"

namespace tgm
{
const Expr &material_id()
{
  static const Expr leaf = grid_data({"material", false, {}});
  return leaf;
}

const Expr &normal_along(unsigned axis)
{
  static const std::array leaves = {grid_data({"normal x", false, {}}),
                                    grid_data({"normal y", false, {}}),
                                    grid_data({"normal z", false, {}})};
  return leaves[axis];
}
} // namespace tgm
