#pragma once

#include "expression/parser.h"

namespace tgm
{
// An InputError whose message already names the key.
class ParameterError : public InputError
{
public:
  using InputError::InputError;
};

// Gathers the mistakes of an input, so that one run reports them all.
class Mistakes
{
public:
  void add(const std::string &message);

  // Runs `read`, notes its InputError if it throws one, and returns whether it went through.
  template <typename Read>
  bool attempt(const Read &read)
  {
    try
    {
      read();
      return true;
    }
    catch (const ConsequentError &)
    {
    }
    catch (const InputError &error)
    {
      add(error.what());
    }
    return false;
  }

  bool empty() const { return messages.empty(); }

  std::string report() const;

  // Throws the report as a ParameterError, if there are any.
  void raise() const;

private:
  std::vector<std::string> messages;
  std::size_t n_unlisted = 0;
};
} // namespace tgm
