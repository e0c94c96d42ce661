#pragma once

#include "base/communicator.h"

namespace tgm
{
// Why a trajectory cannot go on, from the mildest to the worst.
enum class Trouble
{
  none,
  interrupted,
  not_finite
};

// That of the rank which has the worst. It is collective.
inline Trouble worst_trouble(const Communicator &ranks, Trouble own)
{
  return static_cast<Trouble>(static_cast<int>(ranks.max(static_cast<int>(own))));
}
} // namespace tgm
