#pragma once

#include "driver/system/world.h"

#include <iostream>
#include <string>

namespace tgm
{
inline void warn(const std::string &message)
{
  if (world().rank() == 0)
    std::cerr << "Warning: " << message << '\n';
}
} // namespace tgm
