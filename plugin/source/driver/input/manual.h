#pragma once

#include "driver/input/parameters.h"

#include <ostream>

namespace tgm
{
// The parameter reference, in Markdown.
void print_manual(const Parameters &parameters, std::ostream &out);
} // namespace tgm
