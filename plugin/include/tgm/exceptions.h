#pragma once

#include <tgm/detail/export.h>

#include <stdexcept>

namespace tgm
{
/// An argument, expression or mesh that TGM cannot accept. The message names the cause.
class TGM_EXPORT InputError : public std::invalid_argument
{
public:
  using std::invalid_argument::invalid_argument;
};

/// A computation that failed on the way, such as one whose values stopped being finite.
class TGM_EXPORT RunError : public std::runtime_error
{
public:
  using std::runtime_error::runtime_error;
};
} // namespace tgm
