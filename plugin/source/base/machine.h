#pragma once

#include <tgm/detail/export.h>

#include <cstdint>
#include <vector>

namespace tgm
{
// A bit for each core that this process may run on. Where the system cannot tell, that is all.
TGM_EXPORT std::vector<std::uint64_t> core_mask();
TGM_EXPORT unsigned available_cores();

// In bytes, and infinite if unknown.
TGM_EXPORT double physical_memory();
} // namespace tgm
