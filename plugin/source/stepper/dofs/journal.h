#pragma once

#include "base/communicator.h"

#include <tgm/stepper_options.h>

#include <iostream>
#include <set>

namespace tgm::stepper
{
// The status, to which all parts of a stepper add.
struct Journal : StepperStatus
{
  // Once for each topic. All ranks must agree to call it.
  void warn(const std::string &topic, const std::string &text)
  {
    if (!topics.insert(topic).second)
      return;
    warnings.push_back(text);
    if (prints && ranks.rank() == 0)
      std::cerr << "Warning from tgm::Stepper: " << text << '\n';
  }

  Communicator ranks;
  bool prints = true;
  std::set<std::string> topics;
};
} // namespace tgm::stepper
