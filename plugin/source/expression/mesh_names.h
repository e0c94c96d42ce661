#pragma once

#include "expression/expression.h"

// What exists on a mesh alone. Each is a leaf of Data that has no values of its own.
namespace tgm
{
TGM_EXPORT const Expr &material_id();
// Of the outward unit normal.
const Expr &normal_along(unsigned axis);
} // namespace tgm
