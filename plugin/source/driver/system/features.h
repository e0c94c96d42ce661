#pragma once

#include <string>

namespace tgm
{
// Says that this driver has no HDF5, and how to get it. Empty if it has.
std::string lack_of_hdf5();
} // namespace tgm
