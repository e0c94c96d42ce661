#pragma once

#include "fe/affine_map.h"

namespace tgm::fe
{
// Solves with a symmetric definite matrix, such as a mass matrix, to near rounding. The result is
// whatever was reached, so the caller must check it.
LinearMap conjugate_gradients(const AffineMap &matrix);
} // namespace tgm::fe
