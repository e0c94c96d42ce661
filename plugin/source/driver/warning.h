#pragma once

#include <iostream>
#include <string>

namespace tgm
{
inline void warn(const std::string &message)
{
  std::cerr << "Warning: " << message << '\n';
}
} // namespace tgm
