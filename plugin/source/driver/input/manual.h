#pragma once

#include "driver/input/parameters.h"

namespace tgm
{
// The parameter reference, in Markdown.
std::string manual_of(const Parameters &parameters);
} // namespace tgm
