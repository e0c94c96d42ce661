#pragma once

#include "base/text.h"

#include <tgm/exceptions.h>

namespace tgm
{
// The solution has stopped being finite, or cannot be followed any further.
class TGM_EXPORT BlowUp : public RunError
{
public:
  using RunError::RunError;
  BlowUp(double time, const std::string &field)
    : RunError("The field " + quote(field) + " is not finite at t = " + rounded_text(time, 10) +
               ".")
  {
  }
};

// The source switches back and forth too often for a tolerance to be met.
class TGM_EXPORT Chatter : public RunError
{
public:
  using RunError::RunError;
};
} // namespace tgm
