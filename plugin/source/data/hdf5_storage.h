#pragma once

#include "host/hdf5.h"

#include <functional>

namespace tgm
{
// HDF5 gives the fill value for whatever a dataset lacks. This throws InputError if a source of a
// virtual one is absent, and warns of parts that were never written.
void check_hdf5_storage(hid_t dataset, const std::string &label,
                        const std::function<void(const std::string &)> &warn, unsigned depth = 0);

// Lets the library read LZF, which h5py writes.
void register_hdf5_filters();

// A sentence for a dataset whose reading has failed.
std::string why_unreadable(hid_t dataset);
} // namespace tgm
