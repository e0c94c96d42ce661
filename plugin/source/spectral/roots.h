#pragma once

#include "base/array.h"

namespace tgm
{
// exp(2 pi i k / n), exact at the quarter turns.
Complex root_of_unity(std::size_t k, std::size_t n);
} // namespace tgm
