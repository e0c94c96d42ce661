#pragma once

#include "data/data_file.h"

namespace tgm
{
// Warns if a field has as many points as a periodic axis, but its last one repeats its first, as
// linspace(0, L, N) makes it. It is collective.
void warn_of_repeated_end(const GridData &data, const DataRequest &request);
} // namespace tgm
