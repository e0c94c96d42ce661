#pragma once

#include "equation/time_span.h"
#include "expression/expression.h"

#include <tgm/detail/export.h>

namespace tgm
{
// Throws InputError if the expression reads a time series outside its samples, at one of many
// points of the grid and times of the span. Their ends are among them, which settles arguments
// that are linear. Arguments that hold fields, data, noise or derivatives are left to the run.
TGM_EXPORT void check_series_ranges(const Expr &e, const Grid &grid, const TimeSpan &span);
} // namespace tgm
