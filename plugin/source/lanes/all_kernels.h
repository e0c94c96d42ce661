#pragma once

// One source for each instruction set includes this, and is compiled for that set as a whole. The
// linker must not take a function from it for all callers. So all that these headers define is
// local to the source, and they call no library function but xsimd's for their own registers.

#include "lanes/columns.h"
#include "lanes/lines.h"
#include "lanes/maps.h"
#include "lanes/matrices.h"
#include "lanes/products.h"
#include "lanes/rows.h"
#include "lanes/sums.h"

namespace tgm::lanes
{
namespace
{
constexpr Kernels all_kernels = {lanes,         transform_columns, rows_to_tile, tile_to_rows,
                                 tile_to_lines, lines_to_tile,     combine,      map,
                                 multiply,      multiply_matrices};
} // namespace
} // namespace tgm::lanes
