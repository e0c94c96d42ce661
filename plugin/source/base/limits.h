#pragma once

#include "base/communicator.h"

// What this rank may use of a machine that it shares with its `neighbours`. It is collective.
namespace tgm
{
// The bytes that it can still allocate without swapping. Infinite if unknown.
TGM_EXPORT double memory_share(const Communicator &neighbours);

// At least 1.
TGM_EXPORT unsigned core_share(const Communicator &neighbours);
} // namespace tgm
